"""What is known of a circuit before any level of refinement is chosen."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from crossslot.apertures import Demand, Selection
from crossslot.apertures.sides import Shadow
from crossslot.assembly.surroundings import Surroundings, edge_demands, shadows, survey
from crossslot.assembly.symmetry import Node, selections
from crossslot.sections import Modes, Rectangle, Shape
from crossslot.structure import Bend, Circuit, Ground, Load, Scatterer, Taper
from crossslot.structure.layout import Aperture, Mount, Region, Stretch, lay_out
from crossslot.structure.runs import Outlet


class Plan:
    """For free-space wavenumbers from `lowest` to `highest`."""

    def __init__(
        self, circuit: Circuit, lowest: float, highest: float, use_symmetry: bool = True
    ) -> None:
        self.circuit, self.lowest, self.highest = circuit, lowest, highest
        self.layout = layout = lay_out(circuit)
        self.port_modes = {
            i: named_modes(circuit.section(port.terminal).shape, port.modes)
            for i, port in enumerate(circuit.ports)
        }
        self._selections = selections(layout, self.port_modes) if use_symmetry else {}
        regions: list[Region] = [*layout.stretches, *layout.skies]
        self.surroundings: dict[Mount, Surroundings] = {
            mount: around
            for region in regions
            for mount, around in zip(region.mounts, survey(layout, region), strict=True)
        }
        self._edges = [
            edge_demands(aperture, [self.surroundings[mount] for _, mount in aperture.sides])
            for aperture in layout.apertures
        ]
        self.kinships = self._kinships()

    @property
    def blocks(self) -> list[str]:
        """Those whose solution depends on the level."""
        owners = [aperture.owner for aperture in self.layout.apertures]
        owners += [
            self.circuit.owner(name)
            for name, part in self.circuit.parts.items()
            if isinstance(part, Scatterer | Bend | Taper)
        ]
        return list(dict.fromkeys(owners or [stretch.owner for stretch in self.layout.stretches]))

    @property
    def is_conservative(self) -> bool:
        """Whether all power leaves through the ports."""
        parts = self.circuit.parts.values()
        return not any(isinstance(part, Ground | Load) for part in parts) and all(
            stretch.section.is_lossless for stretch in self.layout.stretches
        )

    @property
    def is_meshed(self) -> bool:
        """Whether any shape is no rectangle."""
        shapes = [aperture.shape for aperture in self.layout.apertures]
        shapes += [stretch.section.shape for stretch in self.layout.stretches]
        return not all(isinstance(shape, Rectangle) for shape in shapes)

    @property
    def is_narrow_band_array(self) -> bool:
        """Whether many apertures radiate, over a band in which each changes little."""
        return self.highest < 1.12 * self.lowest and any(
            len(sky.mounts) > 16 for sky in self.layout.skies
        )

    @property
    def is_analytic(self) -> bool:
        return all(
            part.is_analytic for part in self.circuit.parts.values() if isinstance(part, Scatterer)
        )

    def selection(self, node: Node) -> Selection:
        return self._selections.get(node, Selection())

    def stretch_level(self, stretch: Stretch, levels: Mapping[str, int]) -> int:
        owners = [self.layout.apertures[mount.aperture].owner for mount in stretch.mounts]
        owners += [self.layout.circuit.owner(way.terminal.part) for way in stretch.exits if way]
        return min(levels[owner] for owner in owners or [stretch.owner])

    def wave_limit(self, stretch: Stretch, level: int) -> float:
        """Modes up to this kc travel as waves: the ports', all below twice the frequency, and
        those that reach a part which only waves can enter."""
        k = self.highest * abs(stretch.section.permittivity) ** 0.5
        limit = 2 * k
        for end, way in enumerate(stretch.exits):
            part = self.layout.part(way) if way else None
            if isinstance(part, Outlet):
                limit = max(limit, 1.02 * self.port_modes[part.index].kc.max())
            elif part and not isinstance(part, Load):
                outline = stretch.section.shape.outline
                limit = max(limit, 1.05 * lowest_cutoff(stretch.section.shape))
                if not isinstance(part, Scatterer) or part.scatters_higher_modes:
                    most = math.sqrt(math.tau * 12 * 1.8**level / outline.area)
                    distance = max(self._clear_distance(stretch, end), 1e-3 * outline.size)
                    limit = max(limit, min(math.hypot(k, (3 + 1.2 * level) / distance), most))
        return limit

    def demand(self, kin: list[int], levels: Mapping[str, int]) -> Demand:
        """Of apertures that share one basis."""
        apertures = [self.layout.apertures[index] for index in kin]
        sides = [
            (region, mount)
            for aperture in apertures
            for region, mount in aperture.sides
            if isinstance(region, Stretch)
        ]
        level = min(levels[aperture.owner] for aperture in apertures)
        exact = max(
            (
                self.wave_limit(region, self.stretch_level(region, levels))
                for region, mount in sides
                if mount.is_whole
            ),
            default=0.0,
        )
        index = max((region.section.refractive_index for region, _ in sides), default=1.0)
        edges = [self._edges[i] for i in kin]
        has_edge = any(edge[0][0] for edge in edges), any(edge[0][1] for edge in edges)
        return Demand(
            self.highest * index,
            exact,
            level,
            has_edge,
            any(edge[1] for edge in edges),
            self.selection(kin[0]),
            self._gap(apertures),
            self._shadows(apertures),
        )

    def _gap(self, apertures: list[Aperture]) -> float:
        """To the nearest aperture that is no twin; rounded, so that like places share a basis."""
        gaps = [
            min(self.surroundings[mount].beside, self.surroundings[mount].across)
            for aperture in apertures
            for region, mount in aperture.sides
            if not all(other.is_whole for other in region.mounts)
        ]
        size = apertures[0].shape.outline.size
        share = min(gaps, default=math.inf) / size
        return size * 1.5 ** round(math.log(max(share, 0.01), 1.5)) if share < 0.4 else math.inf

    def _shadows(self, apertures: list[Aperture]) -> tuple[tuple[Shadow, ...], ...]:
        """Along each axis the sharpest, as far as they differ; the basis can afford only a few."""
        found = [
            shadows(region, mount, self.surroundings)
            for aperture in apertures
            for region, mount in aperture.sides
            if self.surroundings[mount].across < aperture.shape.outline.size / 6
        ]
        kept: tuple[list[Shadow], list[Shadow]] = [], []
        for axis in (0, 1):
            for shadow in sorted(
                (shadow for each in found for shadow in each[axis]), key=lambda s: s[::-1]
            ):
                if all(abs(shadow.offset - other.offset) > shadow.blur for other in kept[axis]):
                    kept[axis].append(shadow)
        return tuple(tuple(along[:3]) for along in kept)

    def _clear_distance(self, stretch: Stretch, end: int) -> float:
        """From an exit to whatever scatters next."""
        other = stretch.exits[1 - end]
        is_matched = other and isinstance(self.layout.part(other), Outlet | Load)
        return min(
            [
                math.inf if is_matched else stretch.length,
                *(
                    abs(self.surroundings[mount].box[2, end] - end * stretch.length)
                    for mount in stretch.taps
                ),
            ]
        )

    def _kinships(self) -> list[list[int]]:
        """Apertures that fill the two ends of one stretch share a basis."""
        kin = {index: [index] for index in range(len(self.layout.apertures))}
        for stretch in self.layout.stretches:
            whole = [
                mount.aperture
                for mount in stretch.mounts
                if mount.is_whole
                and self.layout.apertures[mount.aperture].shape == stretch.section.shape
            ]
            if (
                len(whole) == 2
                and len({self.selection(i) for i in whole}) == 1
                and kin[whole[0]] is not kin[whole[1]]
            ):
                joined = kin[whole[0]] + kin[whole[1]]
                kin.update(dict.fromkeys(joined, joined))
        return [members for index, members in kin.items() if index == members[0]]


@lru_cache(maxsize=256)
def named_modes(shape: Shape, names: tuple[str, ...]) -> Modes:
    found = [shape.find_mode(name) for name in names]
    modes = shape.modes(1.01 * max(kc for _, kc in found), level=1)
    return modes.select(np.array([modes.index(name) for name, _ in found]))


@lru_cache(maxsize=256)
def lowest_cutoff(shape: Shape) -> float:
    return float(shape.first_modes(1, level=1).kc[0])
