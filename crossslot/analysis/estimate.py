"""From the change between two models to the error of the finer one, eq. (18)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crossslot.assembly.plan import Group
from crossslot.constants import Array

# A level is three to five times better than the one before, which leaves about a third of their
# difference. The first comparison has no history to confirm that, and a draft may be no worse.
FIRST_FACTOR, LATER_FACTOR, DRAFT_FACTOR = 1.0, 0.7, 5.0
# The coarsest level is compared with the next finer one, whose own error comes on top.
UPWARD_FACTOR = 2.0
# Two levels can agree by chance, so none is believed to gain more than this on the last change;
# or more, where each of those two levels is expected to leave less than the usual share.
MOST_GAIN, USUAL_RATIO = 8, 0.3
# A slow series has this much left at most, in units of its last change.
SLOWEST_FACTOR = 2.0
# Changes of opposite sign can cancel, so a group claims no less than its usual error, unless its
# share has always been this many times smaller still.
NEGLIGIBLE = 100
# What the guards at cut-offs and resonances, and the rules of quadrature, may leave.
ERROR_FLOOR = 2e-7
# From this level on, a change that does not fall shows that no more is to be had.
STALLS_FROM = 4
# A field that grows by this factor from one level to the next is near a sharp resonance.
RESONANT_GROWTH = 1.3
# No two passive S-matrices are further apart.
LARGEST_ERROR = 2.0

# A group's largest share at each of some frequencies, by their numbers.
Changes = Mapping[int, float]


@dataclass
class History:
    """One group's `changes` between `level` and the one compared with it, and those before."""

    group: Group
    level: int
    changes: Changes = field(default_factory=dict)
    earlier: Changes = field(default_factory=dict)
    largest: float = 0.0

    def record(self, level: int, changes: Changes) -> None:
        if level > self.level:
            self.level, self.earlier = level, self.changes
        self.changes, self.largest = changes, max(self.largest, *changes.values())

    @property
    def change(self) -> float:
        return max(self.changes.values())

    @property
    def factor(self) -> float:
        """From the change to the error."""
        expected = self.group.error_ratio
        least = expected / (1 - expected)
        if self.level <= self.group.levels.coarsest:
            return max(UPWARD_FACTOR, 1 + least)
        if not self.earlier:
            return max(FIRST_FACTOR if self.level else DRAFT_FACTOR, least)
        slow = self._ratio / max(1 - self._ratio, self._ratio / SLOWEST_FACTOR)
        most_gain = MOST_GAIN * max(USUAL_RATIO / expected, 1) ** 2
        by_chance = max(self.earlier.values()) / (most_gain * max(self.change, 1e-100))
        return max(LATER_FACTOR, least, slow, by_chance)

    @property
    def floor(self) -> float:
        usual = self.group.usual_error(self.level)
        return max(min(usual, NEGLIGIBLE * self.largest), ERROR_FLOOR) if usual else 0.0

    @property
    def can_improve(self) -> bool:
        is_spent = max(self.factor * self.change, self.floor) <= ERROR_FLOOR
        has_stalled = self.level >= STALLS_FROM and bool(self.earlier) and self._ratio > 1
        return self.level < self.group.levels.finest and not (is_spent or has_stalled)

    @property
    def _ratio(self) -> float:
        """Of this change to the one before, at the frequencies that both know."""
        now = max(self.changes[point] for point in self.earlier)
        return max(now, 1e-100) / max(*self.earlier.values(), 1e-100)


class ErrorLaw(NamedTuple):
    """From the change of S at any frequency to its error: `factor` times the change, and what has
    `cancelled` between groups; but no less than the `floor`."""

    factor: float = 1.0
    cancelled: float = 0.0
    floor: float = 0.0

    @classmethod
    def of(cls, histories: Sequence[History], probed: float) -> "ErrorLaw":
        """`probed` is the largest change at the frequencies where the groups' shares are known."""
        if not histories:
            return cls()
        shares = np.array([history.change for history in histories])
        errors = shares * [history.factor for history in histories]
        factor = float(errors.sum() / shares.sum()) if shares.any() else FIRST_FACTOR
        # The groups' changes may cancel in S, while their errors do not.
        cancelled = max(float(np.linalg.norm(errors)) - factor * probed, 0)
        return cls(factor, cancelled, max(history.floor for history in histories))

    def __call__(self, change: Array) -> Array:
        return np.asarray(np.maximum(self.factor * change + self.cancelled, self.floor))


def near_resonance(error: Array, change: Array, growth: Array) -> Array:
    """The `error` where the field inside is `growth` times that of the coarser model.

    A resonance moves as it is refined, and the field goes as one over its distance. If one level
    has brought it that much nearer, the rest of its way may bring it onto this frequency.
    """
    rest_of_way = error / np.maximum(change, 1e-300) * (growth - 1)
    is_near = (growth > RESONANT_GROWTH) & (change > ERROR_FLOOR / 100)
    magnified = error * growth / np.maximum(1 - rest_of_way, 1e-9)
    return np.where(is_near, np.maximum(np.minimum(magnified, LARGEST_ERROR), error), error)
