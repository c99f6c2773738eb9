"""The elements of the free space over a ground plane."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from crossslot.apertures import Basis
from crossslot.assembly.plan import Plan
from crossslot.assembly.stretches import Field
from crossslot.constants import Array
from crossslot.network import Element, Label
from crossslot.regions.array import MutualCoupling, PeriodicCoupling, radiating_split
from crossslot.regions.band import Band
from crossslot.regions.half_space import Slot, radiation_coupling
from crossslot.structure.layout import Sky

# With more apertures than this, only their leading functions couple to each other.
_FEW = 4

_mutual_coupling = lru_cache(maxsize=4)(MutualCoupling)
_periodic_coupling = lru_cache(maxsize=16)(PeriodicCoupling)


class SkyModel:
    """Replaces the `fields` of its apertures where it reorders their functions.

    `slots` are the functions that radiate, and `labels` their unknowns.
    """

    def __init__(self, plan: Plan, sky: Sky, fields: dict[int, Field], band: Band) -> None:
        self.sky, self.slots = sky, []
        self.elements: list[Element] = []
        gaps: dict[Basis, float] = {}
        for mount in sky.mounts:
            basis = fields[mount.aperture].basis
            gap = min(
                max(plan.surroundings[mount].beside, basis.outline.size / 50), basis.outline.size
            )
            gaps[basis] = min(float(f"{gap:.3g}"), gaps.get(basis, np.inf))
        for mount in sky.mounts:
            leading = basis = fields[mount.aperture].basis
            if len(sky.mounts) > _FEW and not sky.ground.lattice:
                basis, leading = radiating_split(basis, gaps[basis], band)
                labels = (
                    Label(mount.aperture, leading.size),
                    Label((mount.aperture, "rest"), basis.size - leading.size),
                )
                fields[mount.aperture] = Field(basis, labels)
            self.slots.append(Slot(leading, mount.placement))
        self.labels = [fields[mount.aperture].labels[0] for mount in sky.mounts]
        if sky.ground.lattice:
            source = _periodic_coupling(band, sky.ground.lattice, tuple(self.slots))
            self.elements.append(Element(source, tuple(self.labels)))
        else:
            self._add_couplings(fields, band)

    def radiation(self, k0: Array, probes: Mapping[Label, Array]) -> Array:
        """`[F, D, D]`: the Hermitian part of x^H Y x, which is the power that leaves."""
        matrices = {source: source(k0) for source in {element.source for element in self.elements}}
        total = 0
        for element in self.elements:
            fields = np.concatenate([probes[label] for label in element.rows], axis=1)
            total -= fields.conj().mT @ matrices[element.source] @ fields
        return np.asarray(total + np.conj(total).mT)

    def _add_couplings(self, fields: Mapping[int, Field], band: Band) -> None:
        ground = self.sky.ground
        group_of = dict(zip((face.name for face in ground.apertures), ground.groups, strict=False))
        groups: dict[int, list[int]] = defaultdict(list)
        for i, mount in enumerate(self.sky.mounts):
            groups[group_of.get(mount.name, 0)].append(i)
            field = fields[mount.aperture]
            whole = Slot(field.basis, mount.placement)
            self.elements.append(Element(radiation_coupling(band, whole, whole), field.labels))
        for members in (members for members in groups.values() if len(members) > 1):
            origin = self.slots[members[0]].placement.inverse()
            slots = tuple(
                Slot(self.slots[i].basis, (origin @ self.slots[i].placement).rounded())
                for i in members
            )
            self.elements.append(
                Element(_mutual_coupling(band, slots), tuple(self.labels[i] for i in members))
            )
