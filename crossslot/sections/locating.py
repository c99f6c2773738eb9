"""Where many points lie, relative to an outline."""

import math

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.outline import Outline


def holds(outline: Outline, points: Array) -> Array:
    """Which of the complex `points` lie inside the outline, or on it."""
    (low, high), slack = outline.bounds, 10 * outline.tolerance
    beyond = np.maximum.reduce(
        [part(offset) for offset in (low - points, points - high) for part in (np.real, np.imag)]
    )
    is_held = np.asarray(beyond < slack)
    if not (outline.is_rectilinear and len(outline.edges) == 4):
        boxed = points[is_held]
        is_inside = sum(subtended(edge, boxed) for edge in outline.edges) > np.full(1, math.pi)
        is_held[is_held] = is_inside | (abs(boxed - nearest(outline, boxed)[0]) < slack)
    return is_held


def nearest(outline: Outline, points: Array) -> tuple[Array, Array]:
    """The nearest point of the outline to each, and the unit tangent there."""
    feet, tangents = np.full((2, len(points)), np.inf + 0j)
    for edge in outline.edges:
        t = parameters(edge, points).clip(0, 1)
        on_edge = edge.points(t)
        is_nearer = abs(points - on_edge) < abs(points - feet)
        feet[is_nearer], tangents[is_nearer] = on_edge[is_nearer], edge.velocities(t[is_nearer])
    return feet, tangents / abs(tangents)


def parameters(edge: Edge, points: Array) -> Array:
    """As `Edge.parameter`."""
    if not edge.sweep:
        return np.asarray(((points - edge.start) / (edge.end - edge.start)).real)
    turned = (points - edge.centre) / (1j * edge.heading(0.5)) * -edge.sweep
    return np.asarray(0.5 + np.angle(turned) / edge.sweep)


def crossings(outline: Outline, x: Array) -> Array:
    """`[X, C]`: the rising y at which each line meets the outline, and then NaN. No line may pass
    through a corner."""
    found = []
    for edge in outline.edges:
        if edge.sweep:
            square = edge.radius**2 - (x - edge.centre.real) ** 2
            heights = np.sqrt(np.where(square > 0, square, np.nan))
            candidates = [edge.centre.imag - heights, edge.centre.imag + heights]
        elif abs((chord := edge.end - edge.start).real) > outline.tolerance:
            candidates = [edge.start.imag + (x - edge.start.real) * chord.imag / chord.real]
        else:
            continue
        found += [
            np.where(abs(parameters(edge, x + 1j * y) - 0.5) < 0.5, y, np.nan) for y in candidates
        ]
    return np.sort(np.transpose(found), axis=1)


def subtended(edge: Edge, points: Array) -> Array:
    angles = np.angle((edge.end - points) * (edge.start - points).conj())
    if edge.sweep:
        is_passed = (abs(points - edge.centre) < edge.radius) & (angles * edge.sweep < 0)
        angles += math.copysign(math.tau, edge.sweep) * is_passed
    return np.asarray(angles)
