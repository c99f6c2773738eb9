"""Mistakes in the user's input, each with its place."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where something stands in the input; `key` is a dotted path such as `blocks.feed.length`."""

    file: str = ""
    line: int = 0
    key: str = ""

    def __str__(self) -> str:
        position = f"{self.file}:{self.line}" if self.line else self.file
        return ": ".join(part for part in (position, self.key) if part)


@dataclass(frozen=True)
class Problem:
    """One mistake or warning."""

    cause: str
    place: Place = Place()

    def __str__(self) -> str:
        return ": ".join(part for part in (str(self.place), self.cause) if part)


class InputError(Exception):
    """The input cannot be used. The command line prints it and exits with 2."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(p if isinstance(p, Problem) else Problem(p) for p in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class GeometryError(ValueError):
    """A shape or an arrangement that cannot exist. The caller adds the place."""
