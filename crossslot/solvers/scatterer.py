"""Parts that bring their own S-matrix: measured data, narrow slots, and those of plug-ins."""

from collections.abc import Mapping

from crossslot.apertures import Symmetry
from crossslot.constants import Array
from crossslot.network import Source
from crossslot.sections import Modes
from crossslot.solvers.interface import WaveNeeds
from crossslot.solvers.part import PartSolver
from crossslot.structure import Scatterer, Terminal
from crossslot.structure.regions import PartRegion, Region


class ScattererSolver(PartSolver):
    name = "scatterer"
    precedence = 0

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Scatterer)

    @property
    def title(self) -> str:
        return f"{self.name} ({type(self._part).__name__})"

    @property
    def is_lossless(self) -> bool:
        """It may be, and its sweep must then stay unitary."""
        return not self._part.radiates

    @property
    def is_analytic(self) -> bool:
        return self._part.is_analytic

    @property
    def may_absorb(self) -> bool:
        return not self.radiates_its_loss

    @property
    def radiates_its_loss(self) -> bool:
        return self._part.radiates

    @property
    def model_error(self) -> float:
        return self._part.model_error

    def data_error(self, k0: Array) -> Array | None:
        return self._part.data_error(k0)

    def wave_needs(self, terminal: Terminal, level: int) -> WaveNeeds:
        needs = super().wave_needs(terminal, level)
        return needs if self._part.scatters_higher_modes else needs._replace(level=None)

    def scattering(self, modes: Mapping[str, Modes], level: int) -> Source:
        return self._part.solver(modes, self.band.highest, level)

    @property
    def _part(self) -> Scatterer:
        assert isinstance(self.region.part, Scatterer)
        return self.region.part


SOLVERS = (ScattererSolver,)
