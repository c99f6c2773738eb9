"""The static half-space forms of functions on a mesh whose lines all run along x or y."""

import math

import numpy as np

from crossslot.apertures.basis import StaticForms, component_classes, free_spreads, scatter_forms
from crossslot.apertures.kernels import gaussian
from crossslot.constants import Array
from crossslot.quadrature import composite, gauss, graded, legendre
from crossslot.sections.elements.modes import ElementModes


def grid_lines(modes: ElementModes) -> list[Array]:
    """Every x, and every y, at which the sector's mesh has a line."""
    lines = []
    for part in (np.real, np.imag):
        values = np.sort(
            np.concatenate(
                [
                    part(patch.sides[2 * axis].points(cuts[axis]))
                    for patch, cuts in zip(
                        modes.space.mesh.patches, modes.space.mesh.cuts, strict=True
                    )
                    for axis in (0, 1)
                ]
            )
        )
        lines.append(values[np.diff(values, prepend=-np.inf) > 1e-11 * modes.space.outline.size])
    return lines


def grid_static_forms(modes: ElementModes, step: float) -> StaticForms:
    """`step` is that of the rule for sums of Gaussians."""
    space, lines = modes.space, grid_lines(modes)
    count = space.degree + 1
    (x, weights_x), (y, weights_y) = (composite(breaks, count) for breaks in lines)
    points = np.add.outer(x, 1j * y).ravel()
    inside = np.min([patch.excess(points) for patch in space.mesh.patches], axis=0) <= 0
    values = np.zeros((3, len(modes), len(points)))
    values[..., inside] = (
        modes.fields(points[inside])
        * np.sqrt(np.outer(weights_x, weights_y)).reshape(-1, 1)[inside]
    ).mT
    finest = min(np.diff(breaks).min() for breaks in lines) / count**2
    spreads, weights = free_spreads(finest, space.outline.size, step)
    direct = [_cell_matrices(breaks, 1, count, spreads) for breaks in lines]
    images = [
        _cell_matrices(breaks, -1, count, spreads) if mirrored else 0.0
        for breaks, mirrored in zip(lines, space.outline.mirrors, strict=True)
    ]
    scale = 2 ** sum(space.outline.mirrors) * 2 / math.sqrt(math.pi)
    forms = np.zeros((3, len(modes), len(modes)))
    for signs, members in component_classes(modes, space.outline):
        if not members.any():
            continue
        kernels = [d + sign * image for d, sign, image in zip(direct, signs, images, strict=True)]
        sources = values[members]
        stacked = sources.reshape(-1, len(x), len(y))
        potentials = sum(
            weight * along_x @ (stacked.reshape(-1, len(y)) @ along_y).reshape(stacked.shape)
            for weight, along_x, along_y in zip(scale * weights, *kernels, strict=True)
        )
        form = sources @ np.reshape(potentials, sources.shape).T
        scatter_forms(forms, members, form)
    return StaticForms(forms[2], forms[0] + forms[1])


def _cell_matrices(breaks: Array, sense: int, count: int, spreads: Array) -> Array:
    """`[S, C count, C count]`: Gaussians of x - sense x' between the cells' Lagrange polynomials.

    These are orthonormal, on `count` Gauss nodes in each cell.
    """
    i, j = np.triu_indices(len(breaks) - 1)
    a0, a1 = breaks[i], breaks[i + 1]
    b0, b1 = np.sort([sense * breaks[j], sense * breaks[j + 1]], axis=0)
    kinks = np.sort([a0 - b1, a0 - b0, a1 - b1, a1 - b0], axis=0)
    lengths = np.diff(kinks, axis=0)
    nearest = np.maximum(np.minimum(abs(kinks[1:]), abs(kinks[:-1])), 2 * spreads[0])
    depths = np.ceil(np.log(np.maximum(lengths / nearest, 1)) / math.log(4)).astype(int)
    nodes, weights = gauss(count)
    to_lagrange = legendre(nodes, 0, 1, count).T * np.sqrt(weights)
    blocks = np.zeros((len(i), len(spreads), count**2))
    for depth in np.unique(depths):
        piece, pair = np.nonzero(depths == depth)
        shares, share_weights = graded(int(depth), 6, 2 * count)
        u = kinks[piece, pair, None] + np.outer(lengths[piece, pair], shares)
        pa0, pa1, pb0, pb1 = (ends[pair, None] for ends in (a0, a1, b0, b1))
        low, high = np.maximum(pa0, pb0 + u), np.minimum(pa1, pb1 + u)
        x = low[..., None] + (high - low)[..., None] * nodes
        first = legendre((x - pa0[..., None]) / (pa1 - pa0)[..., None], 0, 1, count)
        second = legendre((x - (u + pb0)[..., None]) / (pb1 - pb0)[..., None], 0, 1, count)
        table = (first * weights[:, None]).mT @ second
        scale = (
            (high - low)
            * np.outer(lengths[piece, pair], share_weights)
            / np.sqrt((pa1 - pa0) * (pb1 - pb0))
        )
        kernel = gaussian(u.ravel(), spreads).reshape(-1, *u.shape).swapaxes(0, 1) * scale[:, None]
        np.add.at(blocks, pair, kernel @ table.reshape(*u.shape, -1))
    blocks = to_lagrange.T @ blocks.reshape(len(i), -1, count, count) @ to_lagrange[:, ::sense]
    matrices = np.zeros((len(breaks) - 1, len(breaks) - 1, len(spreads), count, count))
    matrices[i, j], matrices[j, i] = blocks, blocks.mT
    return matrices.transpose(2, 0, 3, 1, 4).reshape(len(spreads), (len(breaks) - 1) * count, -1)
