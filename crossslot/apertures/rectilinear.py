"""The static half-space forms of functions on a mesh whose lines all run along x or y."""

import math

import numpy as np

from crossslot.apertures.basis import StaticForms, component_classes, free_spreads, scatter_forms
from crossslot.apertures.kernels import cell_matrices
from crossslot.constants import Array
from crossslot.quadrature import composite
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
    direct = [cell_matrices(breaks, 1, count, spreads) for breaks in lines]
    images = [
        cell_matrices(breaks, -1, count, spreads) if mirrored else 0.0
        for breaks, mirrored in zip(lines, space.outline.mirrors, strict=True)
    ]
    scale = 2 ** sum(space.outline.mirrors) * 2 / math.sqrt(math.pi)
    forms = np.zeros((3, len(modes), len(modes)))
    for signs, members in component_classes(modes, space.outline):
        members[2] &= modes.is_te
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
