"""The elements of the free space over a ground plane."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from crossslot.apertures import Basis
from crossslot.assembly.plan import Plan
from crossslot.assembly.stretches import Field
from crossslot.assembly.surroundings import box_gaps
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Element, Label, Source
from crossslot.regions.array import MutualCoupling, PeriodicCoupling, radiating_split
from crossslot.regions.band import Band
from crossslot.regions.half_space import Slot, radiation_coupling
from crossslot.structure.layout import Sky

# With more apertures than this, only their leading functions couple to each other.
_FEW = 4

_mutual_coupling = kept(4)(MutualCoupling)
_periodic_coupling = kept(16)(PeriodicCoupling)


class SkyModel:
    """Replaces the `fields` of its apertures where it reorders their functions.

    `slots` are the functions that radiate, and `labels` their unknowns.
    """

    def __init__(self, plan: Plan, sky: Sky, fields: dict[int, Field], band: Band) -> None:
        self.sky, self.slots = sky, []
        self.elements: list[Element] = []
        self._is_split = len(sky.mounts) > _FEW and not sky.ground.lattice
        self._is_close, gaps = _crowding(plan, sky, fields)
        for mount in sky.mounts:
            leading = basis = fields[mount.aperture].basis
            if self._is_split:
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

    def radiation(self, matrices: Mapping[Source, Array], probes: Mapping[Label, Array]) -> Array:
        """`[F, D, D]`: the Hermitian part of x^H Y x, which is the power that leaves."""
        total = np.zeros((1, 1, 1))
        for element in self.elements:
            rows, columns = (
                np.concatenate([probes[label] for label in labels], axis=1)
                for labels in (element.rows, element.columns or element.rows)
            )
            total = total - rows.conj().mT @ (matrices[element.source] @ columns)
            if element.columns:
                total = total - columns.conj().mT @ (matrices[element.source].mT @ rows)
        return np.asarray(total + total.conj().mT)

    def _add_couplings(self, fields: Mapping[int, Field], band: Band) -> None:
        ground, mounts = self.sky.ground, self.sky.mounts
        group_of = dict(zip((face.name for face in ground.apertures), ground.groups, strict=False))
        groups: dict[int, list[int]] = defaultdict(list)
        for i, mount in enumerate(mounts):
            groups[group_of.get(mount.name, 0)].append(i)
        for members in groups.values():
            close = np.argwhere(
                np.tril(self._is_close[np.ix_(members, members)] | (not self._is_split))
            ).tolist()
            for i, j in close:
                a, b = (fields[mounts[members[each]].aperture] for each in (i, j))
                source = radiation_coupling(
                    band,
                    Slot(a.basis, mounts[members[i]].placement),
                    Slot(b.basis, mounts[members[j]].placement),
                )
                self.elements.append(Element(source, a.labels, () if i == j else b.labels))
            if 2 * len(close) < len(members) * (len(members) + 1):
                origin = self.slots[members[0]].placement.inverse()
                slots = tuple(
                    Slot(self.slots[i].basis, (origin @ self.slots[i].placement).rounded())
                    for i in members
                )
                mutual = _mutual_coupling(band, slots, frozenset((i, j) for i, j in close))
                self.elements.append(Element(mutual, tuple(self.labels[i] for i in members)))


def _crowding(
    plan: Plan, sky: Sky, fields: Mapping[int, Field]
) -> tuple[Array, dict[Basis, float]]:
    """Which pairs are so close that all their functions couple, and each basis's least gap to
    any other aperture."""
    boxes = np.array([plan.surroundings[mount].box for mount in sky.mounts])
    sizes = np.linalg.norm(np.ptp(boxes, axis=2), axis=1)
    gaps = np.array([box_gaps(box, boxes) for box in boxes])
    is_close = gaps < np.minimum.outer(sizes, sizes) / 7
    # Close pairs all over would make one great matrix; then the leading functions must do.
    if is_close.sum(axis=1).mean() > 3.01:
        is_close = np.eye(len(boxes), dtype=bool)
    nearest = np.clip(np.where(is_close, np.inf, gaps).min(axis=1), sizes / 50, sizes)
    by_basis: dict[Basis, float] = {}
    for mount, gap in zip(sky.mounts, nearest, strict=True):
        basis = fields[mount.aperture].basis
        by_basis[basis] = min(float(f"{gap:.3g}"), by_basis.get(basis, np.inf))
    return is_close, by_basis
