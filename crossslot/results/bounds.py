"""Figures with the interval in which their true values are expected."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crossslot.constants import Array
from crossslot.results.entries import magnitude_db


class Bounded(NamedTuple):
    """Three arrays of one shape. A figure that does not exist is NaN."""

    value: Array
    low: Array
    high: Array

    @classmethod
    def around(cls, value: ArrayLike, error: ArrayLike) -> "Bounded":
        value = np.asarray(value, float)
        return cls(value, value - np.asarray(error), value + np.asarray(error))

    @classmethod
    def size(cls, waves: ArrayLike, error: ArrayLike) -> "Bounded":
        """The magnitudes of complex `waves` that may be so far from the true ones."""
        value, low, high = cls.around(np.abs(waves), error)
        return cls(value, np.maximum(low, 0), high)

    @classmethod
    def level(cls, waves: ArrayLike, error: ArrayLike) -> "Bounded":
        """The same in dB."""
        return cls.size(waves, error).mapped(magnitude_db)

    @classmethod
    def stacked(cls, figures: Sequence["Bounded"]) -> "Bounded":
        return cls(*map(np.array, zip(*figures, strict=True)))

    def mapped(self, rising: Callable[[Array], Array]) -> "Bounded":
        """Through a function that keeps the order of values."""
        return Bounded(*map(rising, self))

    def negated(self) -> "Bounded":
        return Bounded(-self.value, -self.high, -self.low)

    def less(self, other: "Bounded") -> "Bounded":
        return Bounded(self.value - other.value, self.low - other.high, self.high - other.low)
