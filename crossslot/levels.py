"""Rules that turn a level of refinement into a truncation.

The error estimate compares two levels, so it cannot see a truncation that is the same at both.
Every truncation is therefore one of these rules, and stands in a module named `resolution`.
"""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

Number = TypeVar("Number", int, float)


@dataclass(frozen=True)
class Linear(Generic[Number]):
    at_zero: Number
    per_level: Number

    def __call__(self, level: int) -> Number:
        return self.at_zero + self.per_level * level


@dataclass(frozen=True)
class Geometric:
    at_zero: float
    factor: float

    def __call__(self, level: int) -> float:
        return self.at_zero * self.factor**level


class LevelRange(NamedTuple):
    """Refinement begins by comparing `first` with the level below it. No level under `coarsest`
    is ever built, and it ends at `finest` unless a finer one is pinned."""

    coarsest: int = 0
    first: int = 1
    finest: int = 7
