"""The static half-space forms of any outline's functions, without a singular integral.

By the projection-slice theorem, the form with kernel 1/(2 pi R) is the plain product of the two
functions' line integrals: 1/(2 pi) times the integral over direction (0 to pi) and offset.
"""

import cmath
import math
from itertools import pairwise

import numpy as np

from crossslot.apertures.basis import Statics
from crossslot.constants import Array
from crossslot.quadrature import crowded
from crossslot.sections import Outline, Placement
from crossslot.sections.elements.modes import ElementModes

_EVEN = 14
_POINTS_AT_ONCE = 60_000


def line_integral_statics(modes: ElementModes, finest: float, density: float) -> Statics:
    """`finest` is the thinnest layer of the functions, and `density` as for `crowded`."""
    outline = modes.space.outline
    curls, fields = np.zeros((2, len(modes), len(modes)))
    directions = _directions(outline, finest, density)
    while directions:
        batch: list[tuple[Array, Array, Array]] = []
        lines = 0
        while directions and sum(len(entry[0]) for entry in batch) < _POINTS_AT_ONCE:
            points, weights, line = _chords(outline, *directions.pop(), finest, density)
            batch.append((points, weights, lines + line))
            lines += line.max() + 1
        points, weights, line = map(np.concatenate, zip(*batch, strict=True))
        along_x, along_y, curl = modes.sums(points, weights, line, lines)
        curls += curl.T @ curl
        fields += along_x.T @ along_x + along_y.T @ along_y
    # Each mirror halves the lines; the other half doubles like parities and cancels unlike ones.
    alike = np.all(modes.parity[:, None] == modes.parity, axis=2)
    scale = alike * 2 ** sum(outline.mirrors) / (2 * math.pi)
    return Statics(scale * curls, scale * fields)


def _directions(outline: Outline, finest: float, density: float) -> list[tuple[float, float]]:
    """Angles and weights, crowded towards the directions of the straight edges."""
    last = math.pi / 2 if any(outline.mirrors) else math.pi
    edges = [cmath.phase(edge.heading(0)) % math.pi for edge in outline.edges if not edge.sweep]
    breaks = sorted({0, round(last, 9), *(round(angle, 9) for angle in edges if angle < last)})
    rule = []
    for low, high in pairwise(breaks):
        nodes, weights = crowded(
            finest / outline.size / (high - low), 0.8 * density, _EVEN * (high - low) / 1.5
        )
        rule += zip(low + (high - low) * nodes, (high - low) * weights, strict=True)
    return rule


def _chords(
    outline: Outline, angle: float, weight: float, finest: float, density: float
) -> tuple[Array, Array, Array]:
    """Points on the lines of one direction, their weights, and the line that each is on."""
    turn = Placement(0j, angle)
    level = outline.placed(turn.inverse())
    offsets, offset_weights = _offsets(level, all(outline.mirrors), finest, density)
    crossings = np.sort(_crossings(level, offsets), axis=1)
    line, pair = np.nonzero(np.isfinite(crossings[:, 1::2]))
    starts, ends = crossings[line, 2 * pair], crossings[line, 2 * pair + 1]
    for edge, inner in zip(level.edges, level.corner_angles(), strict=True):
        if inner > math.pi + 1e-6:  # the field peaks where a chord passes such a corner
            x, away = edge.start.real, abs(offsets[line] - edge.start.imag)
            cut = np.minimum(x - starts, ends - x) > 1.5 * away
            line, starts = np.append(line, line[cut]), np.append(starts, np.full(cut.sum(), x))
            ends = np.append(np.where(cut, x, ends), ends[cut])
    nodes, weights = crowded(finest / (ends - starts).max(), density, _EVEN)
    points = starts[:, None] + np.outer(ends - starts, nodes) + 1j * offsets[line, None]
    scale = np.sqrt(weight * offset_weights[line]) * (ends - starts)
    return turn(points.ravel()), np.outer(scale, weights).ravel(), np.repeat(line, len(nodes))


def _offsets(level: Outline, is_halved: bool, finest: float, density: float) -> tuple[Array, Array]:
    """Heights of horizontal lines, crowded towards each corner and each tangent."""
    heights = [edge.start.imag for edge in level.edges]
    for edge in (edge for edge in level.edges if edge.sweep):
        extremes = (edge.centre + sign * edge.radius for sign in (1j, -1j))
        heights += [point.imag for point in extremes if 0 < edge.parameter(point) < 1]
    breaks = np.unique(np.maximum(heights, 0 if is_halved else -np.inf))
    extent, rules = breaks[-1] - breaks[0], []
    for low, high in pairwise(breaks):
        if high - low > 1e-11 * extent:
            nodes, weights = crowded(
                finest / (high - low),
                0.7 * density,
                _EVEN * (high - low) / (breaks[-1] - breaks[0]),
            )
            rules.append((low + (high - low) * nodes, (high - low) * weights))
    nodes, weights = map(np.concatenate, zip(*rules, strict=True))
    return nodes, weights


def _crossings(level: Outline, heights: Array) -> Array:
    """`[H, 2 E]`: x where each horizontal line crosses each edge, or infinity."""
    found = np.full((len(heights), len(level.edges), 2), np.inf)
    for i, edge in enumerate(level.edges):
        if edge.sweep:
            rise = heights - edge.centre.imag
            run = np.sqrt(np.maximum(edge.radius**2 - rise**2, 0))
            for j, x in enumerate((run, -run)):
                from_middle = np.angle((x + 1j * rise) / (edge.point(0.5) - edge.centre))
                hit = (run > 0) & (abs(from_middle) < abs(edge.sweep) / 2)
                found[hit, i, j] = edge.centre.real + x[hit]
        else:
            hit = (heights > edge.start.imag) != (heights > edge.end.imag)
            chord = edge.end - edge.start
            found[hit, i, 0] = (
                edge.start.real + (heights[hit] - edge.start.imag) / chord.imag * chord.real
            )
    return found.reshape(len(heights), -1)
