"""The base of the solvers that give a generalised S-matrix."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Element, Source
from crossslot.sections import Modes, Rectangle, Shape
from crossslot.solvers.interface import Feed, Inside, RegionModel, Solver, WaveNeeds
from crossslot.solvers.unknowns import ApertureField, Driven
from crossslot.structure import Terminal
from crossslot.structure.regions import PartRegion


class PartSolver(Solver[PartRegion, int]):
    """For a part that only waves enter. Equal parts are solved once."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PartSolver) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @abstractmethod
    def scattering(self, modes: Mapping[str, Modes], level: int) -> Source:
        """Do the work that does not depend on frequency, and return S(k0).

        `modes` gives each port's modes. S maps free-space wavenumbers `[F]` to `[F, to, from]`
        in power waves; its rows are the modes of each port, fronts first.
        """

    def wave_needs(self, terminal: Terminal, level: int) -> WaveNeeds:
        shape = self.region.part.face(terminal.port).section.shape
        return WaveNeeds(1.05 * _lowest_cutoff(shape), level)

    def rule(self, level: int, ends: Mapping[Terminal, WaveNeeds]) -> int:
        return level

    def build(
        self, rule: int, fields: Mapping[int, ApertureField], feeds: Mapping[Terminal, Feed]
    ) -> RegionModel:
        mine = [feeds[terminal] for terminal in self.region.terminals]
        source = self.fed_by(mine, rule)
        signed = Signed.of(source, [feed.signs for feed in mine])
        element = Element(signed, tuple(feed.label for feed in mine))
        return RegionModel([element], shortfall=self.shortfall(source))

    def shortfall(self, source: Source) -> float:
        """The error in S that an unfinished iteration has left in a `source` from `scattering`."""
        return 0.0

    def fed_by(self, feeds: Sequence[Feed], level: int) -> Source:
        return _scattering(self, tuple(feed.modes for feed in feeds), level)

    def common_size(self, axis: int) -> float | None:
        """Along an axis, of the ports, if they are rectangles that agree in it."""
        sizes = {side_length(face.section.shape, axis) for face in self.region.faces}
        return sizes.pop() if len(sizes) == 1 else None

    @property
    def _identity(self) -> tuple[object, ...]:
        return type(self), self.region.part, self.band, self.symmetry


class FieldPartSolver(PartSolver):
    """The same for one that knows its field."""

    @abstractmethod
    def inside(self, source: Source, k0: float, entering: Array) -> Inside:
        """For the waves that enter the rows of a `source` from `scattering`."""

    def build(
        self, rule: int, fields: Mapping[int, ApertureField], feeds: Mapping[Terminal, Feed]
    ) -> RegionModel:
        model = super().build(rule, fields, feeds)
        (element,) = model.elements
        signed = element.source
        assert isinstance(signed, Signed)

        def inside(driven: Driven) -> Inside:
            entering = np.concatenate([driven.unknowns[label] for label in element.labels])
            return self.inside(signed.source, driven.k0, entering * signed.signs)

        model.inside = inside
        return model


@dataclass(frozen=True)
class Signed:
    """An S-matrix whose ports' modes change sign."""

    source: Source
    signs: tuple[float, ...]

    @classmethod
    def of(cls, source: Source, signs: Sequence[Array]) -> "Signed":
        return cls(source, tuple(np.concatenate(signs).tolist()))

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.source(k0) * np.outer(self.signs, self.signs))


def side_length(shape: Shape, axis: int) -> float | None:
    return (shape.width, shape.height)[axis] if isinstance(shape, Rectangle) else None


@kept(256)
def _scattering(solver: PartSolver, modes: tuple[Modes, ...], level: int) -> Source:
    names = [face.name for face in solver.region.faces]
    return solver.scattering(dict(zip(names, modes, strict=True)), level)


@lru_cache(maxsize=256)
def _lowest_cutoff(shape: Shape) -> float:
    return float(shape.first_modes(1, level=1).kc[0])
