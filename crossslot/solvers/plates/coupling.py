"""Apertures on the floor between the plates: their narrow Gaussians by images, and the rest from
the kernel's table."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crossslot.apertures import Basis, PlacedBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal
from crossslot.network import admittance_rows
from crossslot.sections import Placement
from crossslot.solvers.half_space.coupling import (
    RadiationForm,
    near_form,
    radiation_coupling,
    relative_placement,
)
from crossslot.solvers.plates.kernel import Kernel, Moments
from crossslot.solvers.plates.resolution import PlatesRule

_ENTRIES_AT_ONCE = 400_000


@dataclass(frozen=True, eq=False)
class Pair:
    """An element between two apertures; the first lies `ahead` of the second along y."""

    kernel: Kernel
    moments: tuple[Moments, Moments]
    ahead: float
    near: RadiationForm | None

    def projected(self, rows: list[Array], columns: list[Array]) -> "Pair":
        first, second = (
            replace(each, values=each.values @ block_diagonal(spans))
            for each, spans in zip(self.moments, (rows, columns), strict=True)
        )
        return self.with_moments(first, second, rows, columns)

    def with_moments(
        self, first: Moments, second: Moments, rows: list[Array], columns: list[Array]
    ) -> "Pair":
        near = self.near.projected(rows, columns) if self.near else None
        return Pair(self.kernel, (first, second), self.ahead, near)

    def __call__(self, k0: Array) -> Array:
        return _Alike([self])(k0)[:, 0]


class _Alike:
    """Pairs that differ only in their distance along y."""

    def __init__(self, pairs: Sequence[Pair]) -> None:
        self.pairs, self._kernel, (first, second) = pairs, pairs[0].kernel, pairs[0].moments
        within = np.subtract.outer(first.y, second.y).ravel()
        separations = np.add.outer([pair.ahead for pair in pairs], within)
        self._rows, self._weights = self._kernel.interpolation(separations)

    def __call__(self, k0: Array) -> Array:
        """`[F, pairs, rows, columns]`."""
        blocks = np.array([self._wide(self._kernel.table(k)) for k in k0.tolist()])
        blocks *= admittance_rows(k0)[:, None]
        for i, pair in enumerate(self.pairs):
            if pair.near:
                blocks[:, i] += pair.near(k0)
        return blocks

    def _wide(self, table: Array) -> Array:
        first, second = (each.values for each in self.pairs[0].moments)
        modes, count = first[0, ..., 0].size, first.shape[2]
        table = table[:, :, :, :count, :, :count]
        left, right = (each.reshape(len(each) * modes, -1) for each in (first, second))
        step, blocks = max(_ENTRIES_AT_ONCE // (len(left) * len(right)), 1), []
        for start in range(0, len(self.pairs), step):
            some = slice(start, start + step)
            values = self._weights[some] @ table[:, self._rows[some]].reshape(
                2, *self._rows[some].shape, -1
            )
            values = values.reshape(-1, len(first), len(second), modes, modes).swapaxes(2, 3)
            halfway = values.reshape(-1, len(right)) @ right
            real, imaginary = left.T @ halfway.reshape(2, -1, len(left), right.shape[1])
            blocks.append(real + 1j * imaginary)
        return np.concatenate(blocks)


class ArrayCoupling:
    """An element over apertures with `sizes` functions each, from some `pairs` of them."""

    def __init__(self, sizes: Sequence[int], pairs: Mapping[tuple[int, int], Pair]) -> None:
        self._pairs, self._size = pairs, sum(sizes)
        starts = np.cumsum([0, *sizes])
        alike: dict[tuple[Moments, Moments], list[tuple[int, int]]] = defaultdict(list)
        for key, pair in pairs.items():
            alike[pair.moments].append(key)
        self._batches = []
        for keys in alike.values():
            numbers = {pair: i for i, pair in enumerate(dict.fromkeys(pairs[key] for key in keys))}
            rows, columns = (
                starts[list(each), None] + np.arange(sizes[each[0]])
                for each in zip(*keys, strict=True)
            )
            which = [numbers[pairs[key]] for key in keys]
            self._batches.append((_Alike(list(numbers)), which, rows[:, :, None], columns[:, None]))

    def projected(self, rows: list[Array], columns: list[Array]) -> "ArrayCoupling":
        moments: dict[tuple[Moments, int], Moments] = {}
        known: dict[tuple[Pair, int, int], Pair] = {}

        def confined(whole: Moments, span: Array) -> Moments:
            if (whole, id(span)) not in moments:
                moments[whole, id(span)] = replace(whole, values=whole.values @ span)
            return moments[whole, id(span)]

        pairs = {}
        for (i, j), pair in self._pairs.items():
            if (key := (pair, id(rows[i]), id(rows[j]))) not in known:
                first, second = map(confined, pair.moments, (rows[i], rows[j]))
                known[key] = pair.with_moments(first, second, [rows[i]], [rows[j]])
            pairs[i, j] = known[key]
        return ArrayCoupling([span.shape[1] for span in rows], pairs)

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self._size, self._size), complex)
        for alike, which, rows, columns in self._batches:
            for each, blocks in zip(matrix, alike(k0), strict=True):
                each[rows, columns] = each[columns, rows] = blocks[which]
        return matrix


def on_axis(aperture: PlacedBasis) -> PlacedBasis:
    """Moved along the plates, to y = 0."""
    placement = Placement(-1j * aperture.placement.centre.imag) @ aperture.placement
    return PlacedBasis(aperture.basis, placement.rounded())


@kept(512)
def moments_of(kernel: Kernel, aperture: PlacedBasis) -> Moments:
    return kernel.moments(aperture)


@kept(512)
def _distant(moments: Moments, count: int) -> Moments:
    return Moments(moments.y, np.ascontiguousarray(moments.values[:, :, :count]))


def pair_of(kernel: Kernel, a: PlacedBasis, b: PlacedBasis) -> Pair:
    ahead = round((a.placement.centre - b.placement.centre).imag, 12)
    return _pair(kernel, on_axis(a), on_axis(b), ahead)


@kept(4096)
def _pair(kernel: Kernel, a: PlacedBasis, b: PlacedBasis, ahead: float) -> Pair:
    moved = PlacedBasis(a.basis, Placement(1j * ahead) @ a.placement)
    moments = moments_of(kernel, a), moments_of(kernel, b)
    if abs(ahead) > kernel.far + sum(abs(each.y).max() for each in moments):
        moments = _distant(moments[0], kernel.far_modes), _distant(moments[1], kernel.far_modes)
    if not kernel.rule.has_images:
        band = kernel.rule.half_space.kernel.band
        return Pair(kernel, moments, ahead, radiation_coupling(band, moved, b))
    return Pair(kernel, moments, ahead, _with_images(kernel, moved, b))


def _with_images(kernel: Kernel, a: PlacedBasis, b: PlacedBasis) -> RadiationForm | None:
    """Of the narrow Gaussians."""
    rule, forms = kernel.rule, []
    reach = rule.half_space.narrow_reach(rule.spread)
    reach += sum(max(map(abs, each.basis.outline.bounds)) for each in (a, b)) * math.sqrt(2)
    if abs((a.placement.centre - b.placement.centre).imag) > reach:
        return None
    for sign, image in images(kernel.plates.gap, reach):
        relative = relative_placement(a, image @ b.placement)
        if abs(relative.centre) < reach and (form := _near(rule, a.basis, b.basis, relative)):
            forms.append(sign * form.values)
    nodes = rule.half_space.wavenumbers(2 * rule.spread)
    return RadiationForm(nodes, np.sum(forms, axis=0), 0.0) if forms else None


@kept(1024)
def _near(rule: PlatesRule, a: Basis, b: Basis, placement: Placement) -> RadiationForm | None:
    return near_form(rule.half_space, a, b, placement, rule.spread)


def images(gap: float, reach: float) -> list[tuple[int, Placement]]:
    """The floor itself, and its images in the plates up to `reach` from it, with their signs."""
    count = math.ceil(reach / gap)
    return [
        (1 - 2 * (n % 2), Placement(n * gap, mirrored=bool(n % 2)))
        for n in range(-count, count + 1)
    ]
