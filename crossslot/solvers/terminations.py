"""Guides without end: loads, and the outside of the external ports."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.network import Source
from crossslot.sections import Modes, Shape
from crossslot.solvers.interface import Feed, RegionModel, WaveNeeds
from crossslot.solvers.part import PartSolver
from crossslot.solvers.unknowns import ApertureField
from crossslot.structure import Load, Terminal
from crossslot.structure.chains import PortTermination
from crossslot.structure.regions import PartRegion, Region


class LoadSolver(PartSolver):
    name = "load"
    precedence = 0
    levels = None
    is_reciprocal = True

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Load)

    def keeps_mirror(self, axis: int) -> bool:
        return True

    @property
    def is_round(self) -> bool:
        return True

    def uniform_size(self, axis: int) -> float | None:
        return self.common_size(axis)

    def wave_needs(self, terminal: Terminal, level: int) -> WaveNeeds:
        return WaveNeeds(is_matched=True)

    def scattering(self, modes: Mapping[str, Modes], level: int) -> Source:
        count = len(modes["1"])
        return lambda k0: np.zeros((len(k0), count, count), complex)


class PortSolver(LoadSolver):
    """It has no element: the waves that enter it are the circuit's answer."""

    name = "port"
    is_lossless = True

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, PortTermination)

    def wave_needs(self, terminal: Terminal, level: int) -> WaveNeeds:
        port = self.region.part
        assert isinstance(port, PortTermination)
        highest = named_modes(port.section.shape, port.modes).kc.max()
        return WaveNeeds(1.02 * highest, is_matched=True)

    def build(
        self, rule: int, fields: Mapping[int, ApertureField], feeds: Mapping[Terminal, Feed]
    ) -> RegionModel:
        return RegionModel()


@lru_cache(maxsize=256)
def named_modes(shape: Shape, names: tuple[str, ...]) -> Modes:
    found = [shape.find_mode(name) for name in names]
    modes = shape.modes(1.01 * max(kc for _, kc in found), level=1)
    return modes.select(np.array([modes.index(name) for name, _ in found]))


SOLVERS = (LoadSolver, PortSolver)
