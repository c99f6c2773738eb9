"""The kinds of shape, each with the way that its modes are found and named."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

from crossslot.errors import GeometryError
from crossslot.sections.circle_modes import circle_cutoff, circle_modes
from crossslot.sections.curves import Edge
from crossslot.sections.modes import Modes, index_name
from crossslot.sections.outline import Outline
from crossslot.sections.rectangle_modes import rectangle_modes

HIGHEST_NAMED_INDEX = 30


class Shape(ABC):
    """Shapes are immutable and hashable."""

    @property
    @abstractmethod
    def outline(self) -> Outline: ...

    @abstractmethod
    def modes(self, kc_max: float, level: int = 2) -> Modes:
        """Every mode up to `kc_max`, by rising cut-off.

        Modes that are found numerically gain about a factor of five with each `level`.
        """

    @abstractmethod
    def find_mode(self, name: str) -> tuple[str, float]:
        """The proper spelling of a mode's name and its kc, or a GeometryError."""

    def first_modes(self, count: int, level: int = 2) -> Modes:
        """At least the lowest `count` modes."""
        outline = self.outline
        kc_max = min(
            math.sqrt(2 * math.pi * (count + 1) / outline.area),
            1.2 * math.pi * count / outline.size,
        )
        while len(modes := self.modes(kc_max, level)) < count:
            kc_max *= 1.3
        return modes

    @property
    def lowest_mode(self) -> str:
        return self.first_modes(1, level=1).names[0]

    def impedance_factor(self, mode: str) -> float:
        """From a mode's wave impedance to its voltage over its current, where those are unique."""
        return 1.0


@dataclass(frozen=True)
class Rectangle(Shape):
    """Mode `TEmn` has m half-waves along x; from 10 on it is written `TE10_1`."""

    width: float
    height: float

    @cached_property
    def outline(self) -> Outline:
        corner = complex(self.width, self.height) / 2
        return Outline.polygon([-corner, corner.conjugate(), corner, -corner.conjugate()])

    def modes(self, kc_max: float, level: int = 2) -> Modes:
        return rectangle_modes(self.width, self.height, kc_max)

    def find_mode(self, name: str) -> tuple[str, float]:
        kind, m, n, suffix = _indices(name, "TE10, TE01 or TM11")
        if suffix or not (m + n if kind == "TE" else m * n):
            raise GeometryError(f"a rectangle has no mode {name}")
        return index_name(kind, m, n), math.pi * math.hypot(m / self.width, n / self.height)


@dataclass(frozen=True)
class Circle(Shape):
    """`TE11` has E along y and `TE11s` along x; every mode with m > 0 has such a partner."""

    radius: float

    @cached_property
    def outline(self) -> Outline:
        points = [self.radius * turn for turn in (1, 1j, -1, -1j)]
        return Outline(tuple(Edge(points[i - 1], points[i], math.pi / 2) for i in range(4)))

    def modes(self, kc_max: float, level: int = 2) -> Modes:
        return circle_modes(self.radius, kc_max)

    def find_mode(self, name: str) -> tuple[str, float]:
        kind, m, n, suffix = _indices(name, "TE11, TE11s or TM01")
        if not n or (suffix and not m):
            raise GeometryError(f"a circle has no mode {name}")
        return index_name(kind, m, n) + suffix, circle_cutoff(kind == "TE", m, n) / self.radius


@dataclass(frozen=True)
class Coax(Shape):
    """Between an `inner` radius and the outer one. Beyond `TEM`, modes are named as a circle's."""

    radius: float
    inner: float

    @cached_property
    def outline(self) -> Outline:
        hole = (edge.reversed() for edge in Circle(self.inner).outline.edges[::-1])
        return Outline((*Circle(self.radius).outline.edges, *hole), 4)

    def modes(self, kc_max: float, level: int = 2) -> Modes:
        from crossslot.sections.coax_modes import coax_modes

        return coax_modes(self.radius, self.inner, kc_max)

    def find_mode(self, name: str) -> tuple[str, float]:
        from crossslot.sections.coax_modes import coax_cutoff

        if name.upper() == "TEM":
            return "TEM", 0.0
        kind, m, n, suffix = _indices(name, "TEM, TE11 or TM01")
        if not n or (suffix and not m):
            raise GeometryError(f"a coaxial line has no mode {name}")
        cutoff = coax_cutoff(self.inner / self.radius, kind == "TE", m, n)
        return index_name(kind, m, n) + suffix, cutoff / self.radius

    @property
    def lowest_mode(self) -> str:
        return "TEM"

    def impedance_factor(self, mode: str) -> float:
        return math.log(self.radius / self.inner) / math.tau if mode == "TEM" else 1.0


@dataclass(frozen=True)
class Profile(Shape):
    """Any other outline. `TEme2` is the second TE mode with a magnetic wall at x = 0 and an
    electric one at y = 0; `x` stands for a wall that the shape's symmetry does not give.

    `TE10` and `TE01` also name the first mode with E mainly along y, and along x.
    """

    boundary: Outline
    kind: str = field(default="outline", compare=False)

    @property
    def outline(self) -> Outline:
        return self.boundary

    def modes(self, kc_max: float, level: int = 2) -> Modes:
        from crossslot.sections.profile_modes import profile_modes  # loads scipy

        return profile_modes(self.outline, kc_max, level)

    def find_mode(self, name: str) -> tuple[str, float]:
        from crossslot.sections.profile_modes import family_names

        families = family_names(self.outline)
        spelt = name[:2].upper() + name[2:].lower()
        if all(self.outline.mirrors):
            spelt = {"TE10": "TEme1", "TE01": "TEem1"}.get(spelt, spelt)
        match = re.fullmatch(r"(T[EM][emx]{2})([1-9][0-9]?)", spelt)
        if not match or match[1] not in families or int(match[2]) > HIGHEST_NAMED_INDEX:
            raise GeometryError(
                f"this {self.kind} has no mode {name}; write one of "
                f"{', '.join(families)} and a number, such as {self.lowest_mode}"
            )
        count = 2
        while spelt not in (modes := self.first_modes(count, level=1)).names:
            count *= 2
        return spelt, float(modes.kc[modes.index(spelt)])


def simplest_shape(outline: Outline) -> Shape:
    """A centred rectangle or ring where the outline is one, else a profile."""
    low, high = outline.bounds
    if outline.of_hole:
        ring = Coax(*(float(f"{abs(outline.edges[i].start):.13g}") for i in (0, -1)))
        if ring.outline.equals(outline):
            return ring
    if outline.is_rectilinear and len(outline.edges) == 4 and abs(low + high) < outline.tolerance:
        return Rectangle((high - low).real, (high - low).imag)
    return Profile(outline)


def _indices(name: str, examples: str) -> tuple[str, int, int, str]:
    match = re.fullmatch(
        r"(T[EM])(?:([0-9])([0-9])|([0-9]{1,2})[_,]([0-9]{1,2}))(S?)", name.upper()
    )
    if not match:
        raise GeometryError(f"'{name}' is not the name of a mode, such as {examples}")
    m, n = int(match[2] or match[4]), int(match[3] or match[5])
    if max(m, n) > HIGHEST_NAMED_INDEX:
        raise GeometryError(f"a port mode's indices may not exceed {HIGHEST_NAMED_INDEX}")
    return match[1], m, n, match[6].lower()
