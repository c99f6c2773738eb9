"""Where the electric field is strongest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossslot.analysis.inner_field import InnerField, Scene
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.space.air import METAL
from crossslot.space.edges import SharpEdge
from crossslot.space.volumes import Chart, unit_grid

# First the air is sampled so many times a wavelength, up to that many times along one side,
_PER_WAVELENGTH, _MOST_SAMPLES = 10, 1001
# and each edge on so many sides.
_AROUND = 8
# Then the best samples of a few charts climb, in steps that shrink by a factor each round.
_CLIMBERS, _WEAKEST_CLIMBER, _ROUNDS, _SHRINKING = 6, 0.8, 6, 2.0
# A finer level may favour any place that had this share of the peak.
_WEAKEST_START = 0.6
# Of equal fields, this much is granted to the one nearer to the middle, and inside the ports.
_TIE = 1e-7


@dataclass(frozen=True, eq=False)
class Peak:
    """The largest instantaneous `field` in V/m, its `place` in metres, and its `block`. If that is
    beside a sharp edge, `edge_distance` tells how far from it; otherwise it is None."""

    field: float
    place: Array
    block: str
    edge_distance: float | None


class _Samples(NamedTuple):
    """`coordinates` of a chart, `steps` apart. It is that of an `edge`, or of the `volume` with
    this number."""

    chart: Chart
    coordinates: Array
    steps: Array
    edge: SharpEdge | None
    volume: int


def instantaneous(amplitudes: Array) -> Array:
    """The longest that `[..., 3]` phasors get in a period."""
    return np.sqrt(
        (np.sum(abs(amplitudes) ** 2, axis=-1) + abs(np.sum(amplitudes**2, axis=-1))) / 2
    )


class PeakSearch:
    """For the fields of rising levels. Only the first is sampled everywhere; the others start
    from the places that came close to its peak."""

    def __init__(self) -> None:
        self._starts: list[_Samples] = []

    def __call__(self, field: InnerField) -> Peak:
        samples = self._starts or list(_first_samples(field))
        strengths = _strengths(field, samples)
        found = sorted(_best_of_each(samples, strengths), key=lambda each: -each[0])
        if not found:
            raise InputError("no block of the netlist has a field")
        self._starts = [
            each._replace(coordinates=each.coordinates[is_close])
            for each, values in zip(samples, strengths, strict=True)
            if (is_close := values >= _WEAKEST_START * found[0][0]).any()
        ]
        strong = [each for each in found if each[0] >= _WEAKEST_CLIMBER * found[0][0]]
        return _climb(field, strong[:_CLIMBERS])


def _climb(field: InnerField, climbers: list[tuple[float, _Samples]]) -> Peak:
    for _ in range(_ROUNDS):
        nearby = [_around(samples) for _, samples in climbers]
        climbers = list(_best_of_each(nearby, _strengths(field, nearby)))
    best = max(climbers, key=lambda each: each[0])[1]
    place = best.chart.place(best.coordinates)
    strength = float(instantaneous(field.at(place, _numbers(field.scene, best, place))[0, 0]))
    beside = [edge for edge in field.scene.edges if edge.gaps(place)[0] < 1.5 * edge.distance]
    if edge := best.edge or next(iter(beside), None):
        return Peak(strength, place[0], edge.block, edge.distance)
    return Peak(strength, place[0], field.scene.air.volumes[best.volume].block_at(place[0]), None)


def _first_samples(field: InnerField) -> Iterator[_Samples]:
    air = field.scene.air
    sections = (face.section for part in air.circuit.parts.values() for face in part.fronts)
    step = math.tau / field.k0 / max(each.refractive_index for each in sections) / _PER_WAVELENGTH
    for number, volume in enumerate(air.volumes):
        for chart in volume.search_charts:
            counts = np.minimum(chart.counts(step), _MOST_SAMPLES)
            yield _Samples(chart, unit_grid(counts), 1 / (counts - 1), None, number)
    for edge in field.scene.edges:
        count = min(max(int(edge.chart.counts(step)[0]), len(edge.points) // 5 | 1), _MOST_SAMPLES)
        coordinates = unit_grid(np.array([count, _AROUND, 1]))
        if (pieces := len(edge.points) - 1) > count:  # at its corners, a circle has one radius
            coordinates[:, 0] = np.round(coordinates[:, 0] * pieces) / pieces
        coordinates[:, 1] = 0.25 + coordinates[:, 1] * (_AROUND - 1) / _AROUND / 2
        yield _Samples(
            edge.chart, coordinates, np.array([1 / (count - 1), 0.5 / _AROUND, 0]), edge, METAL
        )


def _around(samples: _Samples) -> _Samples:
    steps = samples.steps / _SHRINKING
    offsets = (2 * unit_grid(np.where(steps, 3, 1)) - 1) * steps
    return samples._replace(coordinates=(samples.coordinates + offsets).clip(0, 1), steps=steps)


def _numbers(scene: Scene, samples: _Samples, points: Array) -> Array:
    return scene.air.locate(points) if samples.edge else np.full(len(points), samples.volume)


def _best_of_each(
    charts: Sequence[_Samples], strengths: list[Array]
) -> Iterator[tuple[float, _Samples]]:
    for samples, values in zip(charts, strengths, strict=True):
        if values[best := int(np.argmax(values))] >= 0:
            yield float(values[best]), samples._replace(coordinates=samples.coordinates[[best]])


def _strengths(field: InnerField, charts: Sequence[_Samples]) -> list[Array]:
    """At each one's samples; negative where those do not keep their distance from all edges."""
    if not charts:
        return []
    air, counts = field.scene.air, [len(each.coordinates) for each in charts]
    points = np.concatenate([each.chart.place(each.coordinates) for each in charts])
    numbers = np.repeat([each.volume for each in charts], counts)
    numbers[numbers == METAL] = air.locate(points[numbers == METAL])
    numbers[~_keep_their_distance(field.scene.edges, points)] = METAL
    strengths = np.nan_to_num(instantaneous(field.at(points, numbers)[0]), nan=-1)
    by_chart = np.split(strengths, np.cumsum(counts[:-1]))
    for samples, values in zip(charts, by_chart, strict=True):
        is_outside = not samples.edge and air.volumes[samples.volume] in air.leads
        values *= 1 - _TIE * (abs(samples.coordinates - 0.5).sum(axis=1) + 1e4 * is_outside)
    return by_chart


def _keep_their_distance(edges: Sequence[SharpEdge], points: Array) -> Array:
    """The points are sorted along the axis that parts the edges best."""
    widths = sum((edge.box[1] - edge.box[0] for edge in edges), np.zeros(3))
    is_clear, axis = np.ones(len(points), bool), np.argmax(np.ptp(points, axis=0) / (widths + 1e-9))
    order = np.argsort(points[:, axis])
    along = points[order, axis]
    for edge in edges:
        first, last = edge.box
        near = order[slice(*np.searchsorted(along, [first[axis], last[axis]]))]
        near = near[((points[near] > first) & (points[near] < last)).all(axis=1)]
        if len(near):
            is_clear[near] &= edge.gaps(points[near]) > 0.995 * edge.distance
    return is_clear
