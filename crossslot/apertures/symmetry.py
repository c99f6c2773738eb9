"""The fields that a structure's symmetry leaves."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from crossslot.sections import Modes
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.rectangle_modes import RectangleModes

SomeModes = TypeVar("SomeModes", bound=Modes)


@dataclass(frozen=True)
class Symmetry:
    """Along x and y: the only `parity` that is excited (0: both), and for rectangles that all
    share a side, the only `index` (None: any). In a body of revolution, the only azimuthal
    `orders` (None: all)."""

    parity: tuple[int, int] = (0, 0)
    index: tuple[int | None, int | None] = (None, None)
    orders: tuple[int, ...] | None = None

    def of(self, modes: SomeModes) -> SomeModes:
        is_kept = np.all(modes.parity * self.parity >= 0, axis=1)
        if isinstance(modes, RectangleModes):
            for wanted, indices in zip(self.index, (modes.m, modes.n), strict=True):
                is_kept &= wanted is None or indices == wanted
        if self.orders and isinstance(modes, CircleModes):
            is_kept &= np.isin(modes.m, self.orders)
        return modes.select(np.flatnonzero(is_kept))
