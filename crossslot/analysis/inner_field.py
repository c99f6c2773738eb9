"""The field of one solution, at any points of space."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from crossslot.assembly import Model
from crossslot.constants import FREE_SPACE_IMPEDANCE, Array
from crossslot.network import Label
from crossslot.solvers.fields.vectors import placed, summed
from crossslot.solvers.interface import Field, Inside
from crossslot.solvers.unknowns import Driven
from crossslot.space.air import METAL, Air
from crossslot.space.edges import SharpEdge, sharp_edges
from crossslot.structure import Load
from crossslot.structure.regions import PartRegion, Region

# A port's guide is followed for half a wavelength of its own, within these multiples of its size.
_LEAD_RANGE = 0.6, 4.0
# Unless another is asked for, fields are taken this many wavelengths from a sharp edge.
EDGE_DISTANCE = 1 / 300
# From V and I for one watt, to amplitudes in V/m and A/m.
_UNITS = math.sqrt(2) * FREE_SPACE_IMPEDANCE ** np.array([0.5, -0.5])[:, None, None]


class Scene:
    """The `air` of a model's circuit, and its sharp `edges`, for wavenumbers from `k0` on."""

    def __init__(self, model: Model, k0: float, edge_distance: float | None = None) -> None:
        layout, wavelength = model.plan.layout, math.tau / k0
        feeds = {end: feed for built in model.regions.values() for end, feed in built.feeds.items()}
        leads = {}
        for terminal, region in layout.fed.items():
            if region in layout.ports or (
                isinstance(region, PartRegion) and isinstance(region.part, Load)
            ):
                waves = feeds[terminal].waves
                beta = waves.ideal(np.array([k0]))[0].imag.max(initial=1e-9)
                size = waves.section.shape.outline.size
                leads[terminal] = float(np.clip(math.pi / beta, *size * np.array(_LEAD_RANGE)))
        self.air = Air(model.plan.circuit, layout, leads, wavelength)
        self.edge_distance = edge_distance or EDGE_DISTANCE * wavelength

    @cached_property
    def edges(self) -> list[SharpEdge]:
        return list(sharp_edges(self.air, self.edge_distance))


class InnerField:
    """For `unknowns` that belong to one watt."""

    def __init__(
        self, scene: Scene, model: Model, k0: float, unknowns: Mapping[Label, Array]
    ) -> None:
        self.scene, self.model, self.k0 = scene, model, k0
        self._driven = Driven(k0, unknowns, model.fields, scene.edge_distance)
        self._insides: dict[Region, Inside] = {}
        self._fields: dict[Region, Field] = {}

    @property
    def blocks_without_field(self) -> list[str]:
        regions = (volume.region for volume in self.scene.air.volumes)
        return list(dict.fromkeys(each.owner for each in regions if not self.has_field(each)))

    def has_field(self, region: Region) -> bool:
        return self.model.regions[region].inside is not None

    def at(self, points: Array, numbers: Array | None = None) -> Array:
        """`[2, P, 3]`: the amplitudes of E and H; NaN in metal and where a block has no field.
        `numbers` are those of the points' volumes, if they are known."""
        air, values = self.scene.air, np.full((2, len(points), 3), np.nan, complex)
        numbers = air.locate(points) if numbers is None else numbers
        for number in np.unique(numbers[numbers != METAL]).tolist():
            if self.has_field(region := air.volumes[number].region):
                chosen = np.flatnonzero(numbers == number)
                values[:, chosen] = self._field(region)(points[chosen])
        return np.asarray(values * _UNITS)

    def _inside(self, region: Region) -> Inside:
        if region not in self._insides:
            make = self.model.regions[region].inside
            assert make
            self._insides[region] = make(self._driven)
        return self._insides[region]

    def _field(self, region: Region) -> Field:
        """In space, with what the parts at its ends spill into it."""
        if region not in self._fields:
            frames, fed = self.scene.air.frames, self.model.plan.layout.fed
            parts = [placed(self._inside(region).field, frames[region])]
            for terminal in (end.terminal for end in region.open_ends):
                if self.has_field(part := fed[terminal]) and terminal in self._inside(part).spills:
                    parts.append(placed(self._inside(part).spills[terminal], frames[part]))
            self._fields[region] = summed(parts)
        return self._fields[region]
