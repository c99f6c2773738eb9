"""The cells of a loft: those of a section's mesh, between breaks along z."""

import math
from itertools import product

import numpy as np

from crossslot.constants import MM, Array
from crossslot.sections.elements.blending import Blend, blended_patches
from crossslot.sections.elements.mesh import Mesh, corner_sizes, mesh_of
from crossslot.sections.elements.space import Space
from crossslot.solvers.loft.resolution import LoftRule
from crossslot.structure.loft import Loft

_NEWTON_STEPS = 12


def section_mesh(
    part: Loft, mirrors: tuple[bool, bool], rule: LoftRule
) -> tuple[list[Blend], Mesh]:
    """On the start's patches, closing in on the corners that jut in at either end."""
    outlines = part.start.shape.outline, part.end.shape.outline
    blends, corners = blended_patches(*outlines, mirrors), []
    vertices = np.array(
        [
            [[side.start for side in each.sides] + [each.top.end] for each in blend]
            for blend in blends
        ]
    )
    for end, outline in enumerate(outlines):
        angles = [
            angle if angle > math.pi + 0.1 else math.pi / 2 for angle in outline.corner_angles()
        ]
        for point, size in corner_sizes(outline, rule.grading.tolerance, angles):
            partners = vertices[:, 0][abs(vertices[:, end] - point) < 10 * outline.tolerance]
            corners += [(complex(each), size) for each in partners[:1]]
    corners.sort(key=lambda corner: -corner[1])
    patches = [blend.first for blend in blends]
    return blends, mesh_of(patches, outlines[0], outlines[0], corners, rule.grading)


class Cells:
    """Each has its `patch`, its `low` and `high` u, v and z, and the numbers of its `nodes`. Those
    are numbered plane by plane."""

    def __init__(self, part: Loft, mirrors: tuple[bool, bool], rule: LoftRule) -> None:
        self.part, self.degree, self.breaks = part, rule.grading.degree, np.array(rule.breaks)
        self.blends, self.mesh = section_mesh(part, mirrors, rule)
        self.space = Space(part.start.shape.outline, rule.grading.degree, self.mesh)
        patches, bounds, nodes, own = [], [], [], np.arange(self.degree + 1)
        self._starts = [0]
        for number, cuts in enumerate(self.mesh.cuts):
            axes = *cuts, self.breaks
            for place in product(*(range(len(each) - 1) for each in axes)):
                u, v, z = (self.degree * i + own for i in place)
                nodes.append(
                    self.space.nodes[number][np.ix_(u, v)][..., None] + self.space.size * z
                )
                bounds.append([each[i : i + 2] for each, i in zip(axes, place, strict=True)])
                patches.append(number)
            self._starts.append(len(patches))
        self.patch, self.nodes = np.array(patches), np.array(nodes)
        self.low, self.high = np.moveaxis(np.array(bounds), 2, 0)

    def geometry(self, cells: Array, points: Array) -> tuple[Array, Array]:
        """Positions in metres, and Jacobians in mm, of `[cells, P, 3]` points of their cubes."""
        sides = (self.high - self.low)[cells, None]
        u, v, z = np.moveaxis(self.low[cells, None] + sides * points, 2, 0)
        places, jacobians = np.empty((*u.shape, 3)), np.empty((*u.shape, 3, 3))
        for number in np.unique(self.patch[cells]).tolist():
            own, blend = self.patch[cells] == number, self.blends[number]
            first, last = (each.map(u[own], v[own])[0] for each in blend)
            places[own] = self.part.placed(first, last, z[own])
            jacobians[own] = self.part.jacobian(blend, u[own], v[own], z[own])
        return places, MM * jacobians * sides[:, :, None]

    def locate(self, points: Array) -> tuple[Array, Array]:
        """The nearest cell to each of `[P, 3]` points in metres, and its place in there."""
        across, share = self.part.untwisted(points)
        best, cells, inside = (
            np.full(len(points), np.inf),
            np.zeros(len(points), int),
            np.zeros((len(points), 3)),
        )
        for number, blend in enumerate(self.blends):
            left = np.flatnonzero(best > 100 * self.space.outline.tolerance)
            u, v, miss = _inverted(blend, across[left], share[left])
            is_better = miss < best[left]
            chosen, axes = left[is_better], (*self.mesh.cuts[number], self.breaks)
            inside[chosen], best[chosen] = (
                np.column_stack([u, v, points[left, 2]])[is_better],
                miss[is_better],
            )
            place = [
                np.searchsorted(each[1:-1], at)
                for each, at in zip(axes, inside[chosen].T, strict=True)
            ]
            cells[chosen] = self._starts[number] + np.ravel_multi_index(
                place, [len(each) - 1 for each in axes]
            )
        return cells, ((inside - self.low[cells]) / (self.high - self.low)[cells]).clip(
            1e-4, 1 - 1e-4
        )


def _inverted(blend: Blend, points: Array, share: Array) -> tuple[Array, Array, Array]:
    """u and v, and by how far they miss."""
    u, v = np.full((2, len(points)), 0.5)
    for _ in range(_NEWTON_STEPS):
        first, last = (np.array(each.map(u, v)) for each in blend)
        reached, by_u, by_v = first + share * (last - first)
        miss, area = (
            points - reached,
            np.maximum((by_u.conjugate() * by_v).imag, 1e-6 * abs(by_u * by_v)),
        )
        u = np.clip(u + (miss.conjugate() * by_v).imag / area, 0, 1)
        v = np.clip(v + (by_u.conjugate() * miss).imag / area, 0, 1)
    return u, v, abs(miss)
