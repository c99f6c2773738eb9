"""How a structure is described to the finite elements."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import netgen.occ as occ
import ngsolve as ng
import numpy as np

Vector = tuple[float, float, float]
X: Vector = (1, 0, 0)
Y: Vector = (0, 1, 0)
Z: Vector = (0, 0, 1)
ORIGIN: Vector = (0, 0, 0)
AXES = {"x": X, "y": Y, "z": Z}
TINY = 1e-6
A, B = 22.86, 10.16  # WR-90
X_BAND = (8.2, 9.0, 9.8, 10.6, 11.4, 12.4)
BOTH = ("TE10", "TE01")
QUARTER = {"x": "m", "y": "e"}  # the symmetry of TE10 in a guide along z


@dataclass(frozen=True)
class Port:
    """A rectangular port face, `lead` mm outside its reference plane."""

    name: str
    centre: Vector
    u: Vector
    v: Vector
    width: float
    height: float
    lead: float
    keep: Sequence[str] = ("TE10",)

    def offset(self, axis: str) -> float:
        return float(np.dot(self.centre, AXES[axis]))

    def modes(self, k_max: float, walls: Mapping[str, str]) -> list["Mode"]:
        """Those that suit the mirror `walls` and reach the face with 1 % of their amplitude."""
        limit = np.hypot(k_max, 4.6 / self.lead)
        cuts = {axis: wall for axis, wall in walls.items() if near(self.offset(axis), 0)}
        modes = [
            Mode(self, kind, m, n, len(cuts))
            for m in range(30)
            for n in range(30)
            for kind in ("TE", "TM")
            if (m + n if kind == "TE" else m * n)
        ]
        return [
            mode
            for mode in modes
            if mode.kc < limit and all(mode.wall(axis) == wall for axis, wall in cuts.items())
        ]


@dataclass(frozen=True)
class Mode:
    """A mode of a port that `cuts` mirror planes halve."""

    port: Port
    kind: str
    m: int
    n: int
    cuts: int

    @property
    def name(self) -> str:
        return f"{self.kind}{self.m}{self.n}"

    @property
    def kc(self) -> float:
        return np.pi * np.hypot(self.m / self.port.width, self.n / self.port.height)

    def wall(self, axis: str) -> str:
        """The kind of wall, `e` or `m`, that the mode has in the port's middle across `axis`."""
        return "em"[(self.m if np.dot(self.port.u, AXES[axis]) else self.n) % 2]

    def pattern(self) -> ng.CF:
        """The transverse field, of unit norm over the part of the face that is meshed."""
        port = self.port
        r = ng.CF((ng.x, ng.y, ng.z)) - ng.CF(port.centre)
        u, v = ng.CF(port.u), ng.CF(port.v)
        kx, ky = self.m * np.pi / port.width, self.n * np.pi / port.height
        s, t = kx * (r * u + port.width / 2), ky * (r * v + port.height / 2)
        doublings = bool(self.m) + bool(self.n) + self.cuts
        norm = np.sqrt(2**doublings / (port.width * port.height))
        a, b = (-ky, kx) if self.kind == "TE" else (kx, ky)
        shape = a * ng.cos(s) * ng.sin(t) * u + b * ng.sin(s) * ng.cos(t) * v
        return float(norm / self.kc) * shape


@dataclass(frozen=True)
class Case:
    """An air-filled `solid` with metal walls.

    `metal_edge` picks the re-entrant edges by their centres. `sky` adds the half-space y > 0 as
    (radius of the air dome, thickness of the absorbing layer). `mirrors` names planes of symmetry
    through the origin by their normals, each with its wall: `e`, `m`, or `em` to solve both and
    add them up, which one plane at most may have. `window` is the open part of a metal sheet
    that fills the plane z = 0, or y = 0 under a sky. `order` and `layers` are those of the
    stored reference. With a `conductivity` in S/m, all metal has a surface impedance. All
    of the solid that lies outside the box `clear`, given by two corners, absorbs within
    the depth `layer`.
    """

    name: str
    solid: occ.TopoDS_Shape
    ports: Sequence[Port]
    frequencies: Sequence[float]
    metal_edge: Callable[[np.ndarray], bool]
    size: float
    edge_size: float
    notes: str
    sky: tuple[float, float] | None = None
    mirrors: Mapping[str, str] = field(default_factory=dict)
    window: occ.TopoDS_Shape | None = None
    is_curved: bool = False
    order: int = 3
    layers: int = 3
    conductivity: float = 0.0
    clear: tuple[Vector, Vector] | None = None
    layer: float = 0.0


def box(x: tuple[float, float], y: tuple[float, float], z: tuple[float, float]) -> occ.Solid:
    return occ.Box(occ.Pnt(x[0], y[0], z[0]), occ.Pnt(x[1], y[1], z[1]))


def span(size: float, centre: float = 0.0) -> tuple[float, float]:
    return centre - size / 2, centre + size / 2


def turned(solid: occ.Solid, axis: Vector, degrees: float) -> occ.Solid:
    return solid.Rotate(occ.Axis(ORIGIN, axis), degrees)


def positive_side(axis: Vector) -> occ.Solid:
    return occ.HalfSpace(ORIGIN, tuple(-part for part in axis))


def near(value: float, *targets: float) -> bool:
    return any(abs(value - target) < TINY for target in targets)


def inside(point: Sequence[float], width: float, height: float) -> bool:
    return abs(point[0]) < width / 2 - TINY and abs(point[1]) < height / 2 - TINY


def end_ports(width: float, height: float, far: float, lead: float) -> list[Port]:
    """Ports 1 and 2 of a guide that runs along z from -`far` to `far`."""
    return [
        Port(name, (0, 0, z), X, Y, width, height, lead) for name, z in (("1", -far), ("2", far))
    ]
