"""The static half-space forms of any outline's functions, without a singular integral.

The kernel 1/k is split into a short range, a sum of resolvents w / (k^2 + t^2), and a smooth
rest. Near a wall, free space is the mean of a guide with a free and one with a fixed wall, since
their images cancel; so the section's own mesh gives the short range. The rest is a convolution
on a uniform grid.
"""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from crossslot.apertures.basis import StaticForms, component_classes, free_spreads, scatter_forms
from crossslot.apertures.kernels import gaussian
from crossslot.constants import Array
from crossslot.parallel import spread
from crossslot.sections.elements.families import Family, Problem
from crossslot.sections.elements.modes import ElementModes
from crossslot.sections.elements.space import Samples

# With more, the sparse factors are multiplied first, and no field is held at every point.
_MANY_FUNCTIONS = 80
_ORDER = 6
_SPACING = 0.85
# At corners and curves the images leave a share that falls as this power of t.
_DEFECT_POWER = 10 / 3


def two_range_static_forms(modes: ElementModes, step: float) -> StaticForms:
    """`step` is that of the grid, and about the reach of the short range."""
    space, outline = modes.space, modes.space.outline
    low = space.mesh.sector.bounds[0]
    rates, strengths = _resolvents(
        math.ceil(math.log(max(modes.kc.max() * step, 1)) / _SPACING) + 2
    )
    rates, strengths = rates / step, strengths / step
    points, weights, samples = space.quadrature(0.6 / step)
    to_grid, shape = _spreading(points, low, step)
    on_grid, on_nodes = _gathered(modes, samples, weights, [to_grid, space.matrix(samples, 1).T])
    kernel = _smooth_kernel(shape, step, rates, strengths, outline.size)

    def form_of(x: int, y: int, members: Array) -> Array:
        parity = x * outline.mirrors[0], y * outline.mirrors[1]
        form = _convolved(on_grid[members].reshape(-1, *shape), kernel, parity)
        for family in (Family(False, parity), Family(True, (-parity[0], -parity[1]))):
            problem = Problem(space, family)
            loads = np.asfortranarray(on_nodes[members].T[problem.free])
            responses = spread(partial(_response, problem, loads), rates.tolist())
            form += np.tensordot(strengths / 2, responses, 1)
        return np.asarray(2 ** sum(outline.mirrors) * (form + form.T) / 2)

    forms = np.zeros((3, len(modes), len(modes)))
    for signs, members in component_classes(modes, outline):
        members[2] &= modes.is_te
        if members.any():
            scatter_forms(forms, members, form_of(*signs, members))
    return StaticForms(forms[2], forms[0] + forms[1])


def _response(problem: Problem, loads: Array, rate: float) -> Array:
    """The form of one resolvent."""
    return np.asarray(loads.T @ problem.factorise(rate**2).solve(loads))


def _gathered(
    modes: ElementModes, samples: Samples, weights: Array, gathers: list[Any]
) -> list[Array]:
    """`[3, M, G]` for each sparse `[G, P]`: its product with the weighted fields at the samples."""
    if len(modes) < _MANY_FUNCTIONS:
        weighted = modes.sampled(samples) * weights[:, None]
        return [np.array([(gather @ part).T for part in weighted]) for gather in gathers]
    by_x, by_y, plain = (
        sparse.diags_array(weights) @ modes.space.matrix(samples, part) for part in (2, 3, 1)
    )
    return [
        modes.of_gradients(
            gather @ by_x @ modes.potential,
            gather @ by_y @ modes.potential,
            gather @ plain @ modes.curl,
        ).mT
        for gather in (each.tocsr() for each in gathers)
    ]


@lru_cache(maxsize=16)
def _resolvents(count: int) -> tuple[Array, Array]:
    """Rates t and strengths w whose sum is 1/k beyond what a grid of unit step holds."""
    rates = np.append([0.7, 1.0, 1.6], 3 * np.exp(_SPACING * np.arange(count)))
    k = np.geomspace(1.8, rates[-1], 200)
    # The energy of an edge's field falls with k, and so may the care.
    care = k**-0.6
    rows = np.vstack(
        [
            (care * k)[:, None] / np.add.outer(k**2, rates**2),
            0.02 * (rates / rates[0]) ** -_DEFECT_POWER,
        ]
    )
    return rates, np.linalg.lstsq(rows * rates, np.append(care, 0))[0] * rates


def _spreading(
    points: Array, low: complex, step: float
) -> tuple[sparse.csc_array, tuple[int, int]]:
    """The transpose of interpolation from a grid whose node 0 is a few steps before `low`."""
    offsets = np.arange(_ORDER)
    firsts, shares = [], []
    for position in ((points - low).real / step, (points - low).imag / step):
        firsts.append(np.floor(position).astype(int) + 1)
        local = position - np.floor(position) + _ORDER // 2 - 1
        shares.append(np.vander(local, _ORDER) @ np.linalg.inv(np.vander(offsets)))
    shape = int(firsts[0].max()) + _ORDER, int(firsts[1].max()) + _ORDER
    nodes = (firsts[0][:, None] + offsets)[:, :, None] * shape[1] + (firsts[1][:, None] + offsets)[
        :, None
    ]
    layout = (
        (shares[0][:, :, None] * shares[1][:, None]).ravel(),
        nodes.ravel(),
        _ORDER**2 * np.arange(len(points) + 1),
    )
    return sparse.csc_array(layout, shape=(shape[0] * shape[1], len(points))), shape


def _smooth_kernel(
    shape: tuple[int, int], step: float, rates: Array, strengths: Array, size: float
) -> Array:
    """At each offset in steps, up to twice the grid."""
    spreads, weights = free_spreads(1.2 * step, 8 * size, 0.2)
    weights[0] = 0
    weights *= 2 / math.sqrt(math.pi) - 2 * spreads * (
        np.exp(-(np.outer(spreads, rates) ** 2)) @ strengths
    )
    along_x, along_y = (gaussian(step * np.arange(2 * count), spreads) for count in shape)
    return np.asarray(along_x.T * weights @ along_y)


def _convolved(sources: Array, kernel: Array, parity: tuple[int, int]) -> Array:
    """`[N, N]` of `sources` `[N, X, Y]` with themselves and their mirror images.

    A symmetric convolution is diagonal in cosines and sines over a period of twice its reach.
    """
    for axis, sign in enumerate(parity):
        count = sources.shape[axis + 1]
        reach = 2 * count if sign else count
        angles = np.pi * (np.arange(reach) + 0.5) / reach
        phases = np.outer(angles, np.arange(count) - _ORDER // 2)
        waves = np.vstack(
            [wave(phases) for wave, its_sign in ((np.cos, 1), (np.sin, -1)) if its_sign != -sign]
        )
        spectrum = np.cos(np.outer(angles, np.arange(reach))) * np.where(np.arange(reach), 2, 1)
        spectrum = np.tile(spectrum, (2 - abs(sign), 1)) * (1 + abs(sign)) / reach
        sources = waves @ sources if not axis else sources @ waves.T
        kernel = spectrum @ kernel[:reach] if not axis else kernel[:, :reach] @ spectrum.T
    flat = sources.reshape(len(sources), -1)
    return np.asarray(flat * kernel.ravel() @ flat.T)
