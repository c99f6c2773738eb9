"""The element of a part that is solved on a mesh."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal
from crossslot.network import Source
from crossslot.sections import Modes, Section
from crossslot.sections.modes import same_names
from crossslot.solvers.interface import Feed, GuideFeed, Inside
from crossslot.solvers.meshed.elements import EdgeElements
from crossslot.solvers.meshed.resolution import wave_limit
from crossslot.solvers.part import FieldPartSolver
from crossslot.structure.frames import face_frame

if TYPE_CHECKING:  # a plan needs no SciPy
    from crossslot.solvers.meshed.model import Meshed, PortModel

Problem = tuple["MeshSolver", tuple[float, ...], int]


@dataclass(frozen=True, eq=False)
class _Chosen:
    """S over the waves of the feeds, from that of the `problem`'s `model`. `choice` takes the one
    to the other, and `carried` names each port's modes that both have."""

    problem: Problem
    model: "PortModel"
    choice: Array
    carried: Mapping[str, set[str]]

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.choice.T @ self.model(k0) @ self.choice)


class MeshSolver(FieldPartSolver):
    precedence = 0
    is_reciprocal = True

    @property
    @abstractmethod
    def materials(self) -> Section: ...

    @abstractmethod
    def elements(self, limits: tuple[float, ...], level: int) -> EdgeElements:
        """For modes up to one of the `limits` in each port."""

    @property
    def is_lossless(self) -> bool:
        return self.materials.is_lossless

    def scattering(self, modes: Mapping[str, Modes], level: int) -> Source:
        return self._chosen(list(modes.values()), [math.inf] * len(modes), level)

    def fed_by(self, feeds: Sequence[Feed], level: int) -> Source:
        """Each wave that is driven costs solves, so those that cannot arrive are left to fade."""
        arriving = [each.arriving if isinstance(each, GuideFeed) else math.inf for each in feeds]
        return self._chosen([each.modes for each in feeds], arriving, level)

    def shortfall(self, source: Source) -> float:
        assert isinstance(source, _Chosen)
        return source.model.reduced.shortfall

    def inside(self, source: Source, k0: float, entering: Array) -> Inside:
        from crossslot.solvers.meshed.field import MeshField

        assert isinstance(source, _Chosen)
        field, part = (
            MeshField(_meshed(*source.problem), k0, source.choice @ entering),
            self.region.part,
        )
        spills = {
            end: field.spill(
                number, source.carried[end.port], face_frame(part, end.port), self.symmetry
            )
            for number, end in enumerate(self.region.terminals)
        }
        return Inside(field, spills)

    def _chosen(self, modes: list[Modes], arriving: list[float], level: int) -> _Chosen:
        limits = []
        for face, own, highest in zip(self.region.faces, modes, arriving, strict=True):
            k = self.band.highest * abs(face.section.permittivity) ** 0.5
            limits.append(wave_limit(k, own.kc[own.kc <= highest].max(initial=0)))
        problem = self, tuple(limits), level
        model, blocks, carried = _model(*problem), [], {}
        for face, own, waves in zip(self.region.faces, modes, model.waves, strict=True):
            blocks.append(same_names(waves, own))
            carried[face.name] = {*waves.names} & {*own.names}
        return _Chosen(problem, model, block_diagonal(blocks), carried)


@kept(64)
def _model(solver: MeshSolver, limits: tuple[float, ...], level: int) -> "PortModel":
    """It is small, and outlives its mesh."""
    return _meshed(solver, limits, level).model


@lru_cache(maxsize=2)
def _meshed(solver: MeshSolver, limits: tuple[float, ...], level: int) -> "Meshed":
    from crossslot.solvers.meshed.model import reduced_part
    from crossslot.solvers.meshed.ports import Port

    elements = solver.elements(limits, level)
    ports = [
        Port(elements, face, solver.symmetry.of(face.section.shape.modes(limit)))
        for face, limit in zip(solver.region.faces, limits, strict=True)
    ]
    return reduced_part(elements, ports, solver.materials, solver.band, level)
