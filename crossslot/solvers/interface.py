"""What the assembly asks of a solver, and what it hands to one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.apertures.needs import GridRequest
from crossslot.constants import Array
from crossslot.levels import Geometric, LevelRange
from crossslot.network import Element, Label
from crossslot.sections import Modes
from crossslot.solvers.band import Band
from crossslot.solvers.unknowns import ApertureField, Driven, Solved
from crossslot.solvers.waves import Waves
from crossslot.structure import Terminal
from crossslot.structure.regions import PlacedAperture, Region

# From `[P, 3]` points to `[2, P, 3]` values of E and H, scaled as V and I are in eq. (3).
Field = Callable[[Array], Array]
Kind = TypeVar("Kind", bound=Region)
Rule = TypeVar("Rule")

OPERATIONS_PER_SECOND = 4e10
_PAIRS_AT_ONCE = 8


class Cost(NamedTuple):
    """Seconds to build a model and to solve one frequency, and the bytes that it then holds."""

    building: float = 0.0
    solving: float = 0.0
    memory: float = 0.0

    @classmethod
    def of_matrix(cls, rows: float, building: float = 0.0) -> "Cost":
        """Of a model whose largest dense matrix has so many rows."""
        return cls(building, 4 * rows**3 / OPERATIONS_PER_SECOND, 130 * rows**2)


class WaveNeeds(NamedTuple):
    """What a part asks of the guide that feeds it.

    Modes up to `least_cutoff` must travel as waves. With a `level`, so must the evanescent ones
    that reach a neighbour, unless that is a metal wall and the part itself `couples_to_wall`.
    Nothing comes back from a part that `is_matched`.
    """

    least_cutoff: float = 0.0
    level: int | None = None
    couples_to_wall: bool = False
    is_matched: bool = False


class ApertureNeeds(NamedTuple):
    """What a region asks of an aperture's functions: waves in a medium of this
    `refractive_index`, and the true modes of the aperture's shape up to the kc `true_modes`.
    Unless it `integrates` a Green's function over them, they cost far less."""

    refractive_index: float = 1.0
    true_modes: float = 0.0
    integrates: bool = True


def labels_of(
    apertures: Sequence[PlacedAperture], fields: Mapping[int, ApertureField]
) -> tuple[Label, ...]:
    return tuple(label for aperture in apertures for label in fields[aperture.index].labels)


class FacingWall(NamedTuple):
    """A metal wall at `distance` from a port: its apertures in the port's frame, and their rows."""

    distance: float
    apertures: tuple[PlacedBasis, ...]
    labels: tuple[Label, ...]


class Feed(NamedTuple):
    """The `waves` of a guide that enter a part under `label`. In the frame of the part's port they
    are `modes`, times `signs`. `wall` is the guide's other end, if nothing lies between."""

    label: Label
    waves: Waves
    modes: Modes
    signs: Array
    wall: FacingWall | None = None


class GuideFeed(Feed):
    """One that knows that modes beyond the kc `arriving` only leave the part."""

    arriving = math.inf


class Radiation(ABC):
    """How the unknowns under `labels` radiate. `fields` are those unknowns, `[F, rows, D]`.

    All power that the elements of a region with a radiation take counts as radiated, but for
    that of the `absorbing` ones.
    """

    labels: list[Label]

    def fields_of(self, unknowns: Sequence[Array]) -> Array:
        """Its `fields`, from the unknowns under each of its labels."""
        return np.concatenate(unknowns, axis=1)

    @property
    def area(self) -> float:
        """That against which its aperture efficiency is taken; 0 if it has none."""
        return 0.0

    @abstractmethod
    def far_field(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        """E_theta and E_phi, `[F, D, theta, phi]`, whose squares sum to the realised gain."""

    def towards(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        """The same for many pairs of theta and phi, as `[F, D, pairs]`. Patterns are searched on
        a few thousand of those, so a quicker way than this one pays."""
        batches = np.array_split(np.array([theta, phi]), 1 + len(theta) // _PAIRS_AT_ONCE, axis=1)
        found = [np.diagonal(self.far_field(fields, k0, *each), 0, 3, 4) for each in batches]
        e_theta, e_phi = np.concatenate(found, axis=3)
        return e_theta, e_phi

    @property
    def box(self) -> Array | None:
        """`[2, 3]`: the lowest and the highest corner of what radiates, in metres. Without it, the
        centres of the apertures stand in."""
        return None

    @property
    def long_axis(self) -> int | None:
        """0 or 1, if it has no end along x or y, though its `box` has."""
        return None

    @abstractmethod
    def apertures(self, fields: Array, k0: Array) -> tuple[tuple[str, ...], Array, Array]:
        """The names, centres and amplitudes that a result's `apertures` hold."""


class Inside(NamedTuple):
    """A region's `field` in its own axes, and what it `spills` beyond some of its terminals in
    modes that are no waves."""

    field: Field
    spills: Mapping[Terminal, Field] = MappingProxyType({})


class OwnFunctions(Protocol):
    """For unknowns of a region that are neither waves nor an aperture's."""

    size: int

    def carried(self, other: Any, values: Array) -> Array:
        """The coefficients that come nearest to `values` `[F, N, D]` of another level's."""


@dataclass
class RegionModel:
    """A region's `elements`, the `feeds` at its open ends, and the `waves` on each link that it has
    made, by which two levels are compared. `absorption` shares the power `[F, D]` that it takes
    among its blocks; without one, its owner takes all. Without an `inside`, it has no field.
    Any other unknowns have their `functions`, by their labels' names. `shortfall` is the error in S
    that an iteration has left, if it ended before it reached its tolerance."""

    elements: list[Element] = field(default_factory=list)
    feeds: dict[Terminal, Feed] = field(default_factory=dict)
    waves: dict[Hashable, Waves] = field(default_factory=dict)
    radiation: Radiation | None = None
    absorption: Callable[[Solved, Array], Mapping[str, Array]] | None = None
    inside: Callable[[Driven], Inside] | None = None
    absorbing: list[Element] = field(default_factory=list)
    functions: dict[Hashable, OwnFunctions] = field(default_factory=dict)
    shortfall: float = 0.0


class Solver(ABC, Generic[Kind, Rule]):
    """Solves one `region` over a `band`, for the fields that the circuit's `symmetry` leaves.

    Of the solvers that accept a region, the one with the highest `precedence` gets it. Those of
    this package stay below 100. Equal solvers are refined together.
    """

    name: ClassVar[str]
    precedence: ClassVar[int] = 100

    def __init__(self, region: Kind, band: Band, symmetry: Symmetry) -> None:
        self.region, self.band, self.symmetry = region, band, symmetry

    @classmethod
    @abstractmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool: ...

    @property
    def title(self) -> str:
        """As `crossslot check` lists it."""
        return self.name

    # Its symmetries.

    def keeps_mirror(self, axis: int) -> bool:
        """Whether the region, without its apertures, is its own image when x (0) or y (1) is
        reversed. If all regions say so, `symmetry` may leave out half of the modes."""
        return False

    @property
    def is_round(self) -> bool:
        """Whether the region, without its apertures, is a body of revolution about its z."""
        return False

    def uniform_size(self, axis: int) -> float | None:
        """The distance between two walls, if nothing in it varies along this axis between them."""
        return None

    @property
    def passed_modes(self) -> Modes | None:
        """If only a few modes get from its one end to the other, those; in its own frame."""
        return None

    # Its physics.

    @property
    def is_lossless(self) -> bool:
        """Whether all power that enters it comes out again."""
        return False

    @property
    def is_reciprocal(self) -> bool:
        """Whether its matrices are symmetric. False is always safe."""
        return False

    @property
    def is_analytic(self) -> bool:
        """False for tabulated data, which no rational model of a sweep may smooth over."""
        return True

    @property
    def may_absorb(self) -> bool:
        """Whether a result lists the power that it takes."""
        return not (self.is_lossless or self.radiates_its_loss)

    @property
    def radiates_its_loss(self) -> bool:
        """Whether the power that it takes is radiated, though its model has no `radiation`."""
        return False

    @property
    def model_error(self) -> float:
        """A bound on the error in S of an approximate model, which no level shows."""
        return 0.0

    def data_error(self, k0: Array) -> Array | None:
        """`[F]`: the norm of what may be wrong in its element, if that comes from a table."""
        return None

    # What it needs of its neighbours.

    def wave_needs(self, terminal: Terminal, level: int) -> WaveNeeds:
        return WaveNeeds()

    def aperture_needs(self, aperture: PlacedAperture, rule: Rule) -> ApertureNeeds:
        return ApertureNeeds()

    def grid_request(self, aperture: PlacedAperture) -> GridRequest | None:
        """The aperture gets a basis on a grid if all of its regions can take one, and one of them
        wants it. That has thousands of functions, and suits elements that are never summed."""
        return None

    def usual_error(self, aperture: PlacedAperture) -> Geometric | None:
        """The least error of S to state for this aperture, if this solver converges so unevenly
        there that two levels may agree by chance."""
        return None

    @property
    def twin_apertures(self) -> tuple[int, ...]:
        """The numbers of those that should share one basis."""
        return ()

    # Its refinement.

    @property
    def levels(self) -> LevelRange | None:
        """None if it has no error but that of its apertures, whose levels it then follows."""
        return LevelRange()

    @property
    def error_ratio(self) -> float:
        """About what is left of its error after one more level."""
        return 0.3

    @property
    def least_error(self) -> Geometric | None:
        """As `usual_error`, for its own levels."""
        return None

    @abstractmethod
    def rule(self, level: int, ends: Mapping[Terminal, WaveNeeds]) -> Rule:
        """Everything that is truncated, at this level, given the needs of the parts that it feeds.
        The level is at least that of each of its apertures."""

    def cost(self, rule: Rule, sizes: Mapping[int, int]) -> Cost:
        """Without building anything. `sizes` counts the functions of each aperture."""
        return Cost()

    @property
    def has_dense_work(self) -> bool:
        """Whether a large model of it keeps all cores busy in BLAS while it is built."""
        return True

    # Its model.

    def rearrange(self, fields: Mapping[int, ApertureField]) -> dict[int, ApertureField]:
        """Other functions with the same span for some of its apertures, before any is built."""
        return {}

    @abstractmethod
    def build(
        self, rule: Rule, fields: Mapping[int, ApertureField], feeds: Mapping[Terminal, Feed]
    ) -> RegionModel:
        """`fields` are by the apertures' numbers, and `feeds` by the region's terminals."""
