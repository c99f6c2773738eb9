"""What an aperture's functions must be able to show, whatever the level."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from crossslot.apertures.symmetry import Symmetry


class NearbyEdge(NamedTuple):
    """Another aperture's edge that passes `offset` from the middle of a side, `distance` away;
    both are shares of the side's length."""

    offset: float
    distance: float


class GridLine(NamedTuple):
    """The field is singular along a line at this `position`, or `distance` away from it."""

    position: float
    distance: float


class GridLines(NamedTuple):
    """Those at which x is constant, and those at which y is."""

    x: tuple[GridLine, ...]
    y: tuple[GridLine, ...]


class GridRequest(NamedTuple):
    """A region can take a basis on a grid with its `lines`, and tells if one `is_wanted`."""

    lines: Callable[[], GridLines]
    is_wanted: bool


@dataclass(frozen=True)
class BasisNeeds:
    """`wavenumber` is the largest in the media, and modes up to `true_modes` must be true ones.

    `has_edge` tells, for the sides across x and across y, whether the field can be singular
    there, and `is_sharp` whether the metal is so thin that it grows as d^(-1/2). `gap` is that to
    the nearest other aperture, and `nearby_edges` lie along x and along y. With `lines`, the
    functions are those of a grid. Whether it `is_integrated` over only tells its cost. A rod
    brings detail as fine as `rod_distance`.
    """

    wavenumber: float
    true_modes: float = 0.0
    has_edge: tuple[bool, bool] = (True, True)
    is_sharp: bool = False
    symmetry: Symmetry = field(default_factory=Symmetry)
    gap: float = math.inf
    nearby_edges: tuple[tuple[NearbyEdge, ...], ...] = ((), ())
    lines: GridLines | None = None
    is_integrated: bool = True
    rod_distance: float = math.inf
