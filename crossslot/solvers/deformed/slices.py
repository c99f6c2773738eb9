"""Bends and tapers, as a straight guide filled with the medium that a change of coordinates makes.

E is expanded in the straight guide's modes across it and in finite elements along it:
E_t = sum of e_m V_m(z), and E_z = sum over the TM modes of f_m W_m(z); eq. (15).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crossslot.apertures.basis import RitzModes
from crossslot.constants import Array
from crossslot.network import Element, Label, Network, admittance_rows, matrix_of
from crossslot.network.projection import block_diagonal
from crossslot.quadrature import gauss, legendre
from crossslot.sections import IDENTITY, Modes
from crossslot.solvers.deformed.medium import end_scale, metric, stretched
from crossslot.solvers.deformed.resolution import SliceRule
from crossslot.structure import Bend, Taper

# Of curl E and of E: matrices across the section, and their weights along the guide.
Forms = list[tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class _Slice:
    """An element over V at both faces of a slice. Its inner unknowns are eliminated for every
    frequency at once, through the `resonances` of the closed slice."""

    stiffness: Array
    mass: Array
    resonances: Array
    stiffness_coupling: Array
    mass_coupling: Array
    permittivity: complex

    def projected(self, rows: list[Array], columns: list[Array]) -> "_Slice":
        span = block_diagonal(rows)
        return replace(
            self,
            stiffness=span.T @ self.stiffness @ span,
            mass=span.T @ self.mass @ span,
            stiffness_coupling=span.T @ self.stiffness_coupling,
            mass_coupling=span.T @ self.mass_coupling,
        )

    def __call__(self, k0: Array) -> Array:
        squared = (self.permittivity * k0**2)[:, None, None]
        squared = squared if self.permittivity.imag else squared.real
        coupling = self.stiffness_coupling - squared * self.mass_coupling
        inner = coupling / (self.resonances - squared) @ coupling.mT
        return np.asarray((self.stiffness - squared * self.mass - inner) * admittance_rows(k0))


@dataclass(frozen=True, eq=False)
class _Port:
    """Where V meets a straight guide's `modes`; those that are not `waves` are matched."""

    modes: Modes
    overlap: Array
    waves: Array
    permittivity: complex

    def __call__(self, k0: Array) -> Array:
        coupling = (
            np.sqrt(self.modes.admittance(k0, self.permittivity, 1e-5))[:, :, None] * self.overlap
        )
        direct = np.broadcast_to(-np.eye(len(self.waves)), (len(k0), *2 * [len(self.waves)]))
        return matrix_of(coupling.mT @ coupling, coupling[:, self.waves], direct)


class Segment(NamedTuple):
    """The slices up to number `stop` are expanded in these `modes` of the start's section, which
    the points and weights of `rule` integrate."""

    stop: int
    modes: Modes
    rule: tuple[Array, Array]


class DeformedGuide:
    """An element over the waves at both ports.

    `ends` are the modes of the two ports, and `waves` the indices of each that leave the part.
    """

    def __init__(
        self,
        part: Bend | Taper,
        along: SliceRule,
        segments: Sequence[Segment],
        ends: tuple[Modes, Modes],
        waves: tuple[Array, Array],
    ) -> None:
        self._part, self._lengths = part, np.diff(along.breaks)
        nodes = along.breaks[:-1, None] + np.outer(self._lengths, gauss(along.degree + 2)[0])
        starts = [0, *(segment.stop for segment in segments)]
        forms = [
            _section_forms(part, modes, rule, nodes[start:stop])
            for start, (stop, modes, rule) in zip(starts, segments, strict=False)
        ]
        overlaps = (
            np.eye(len(ends[0])),
            _end_overlap(part, (segments[-1].modes, ends[1]), segments[-1].rule),
        )
        families = [[np.arange(len(segment.modes)) for segment in segments]]
        if len(segments) == 1:
            families = [
                [each] for each in _coupled_families(forms[0][0][0], forms[0][1][0], overlaps[1])
            ]
        self.size, self.families = len(waves[0]) + len(waves[1]), []
        for members in families:
            elements, ports, rows = self._chain(segments, forms, members), [], []
            faces = elements[0].rows[0], elements[-1].rows[1]
            for end, overlap in enumerate(overlaps):
                overlap = overlap[:, members[-end]]
                reached = np.flatnonzero(abs(overlap).max(axis=1) > 1e-9)
                _, local, row = np.intersect1d(reached, waves[end], return_indices=True)
                port = _Port(ends[end].select(reached), overlap[reached], local, self._permittivity)
                ports.append(Label(f"port {end}", len(local)))
                elements.append(Element(port, (faces[end], ports[-1])))
                rows.append(row + end * len(waves[0]))
            if sum(map(len, rows)):
                self.families.append((np.concatenate(rows), Network(elements, ports)))

    @property
    def _permittivity(self) -> complex:
        return self._part.face("1").section.permittivity

    def _chain(
        self, segments: Sequence[Segment], forms: list[Forms], members: list[Array]
    ) -> list[Element]:
        """The slices in order. Where two segments meet, the field is that of the smaller one."""
        elements: list[Element] = []
        made: dict[object, _Slice] = {}
        for number, (stop, modes, _) in enumerate(segments):
            start = len(elements)
            for i, length in enumerate(self._lengths[start:stop], start):
                key = round(length / self._lengths.sum(), 12) if isinstance(self._part, Bend) else i
                if key not in made:
                    here = [(across, weights[:, i - start]) for across, weights in forms[number]]
                    made[key] = _slice(modes, members[number], here, length, self._permittivity)
                spans = [np.eye(len(members[number]))] * 2
                for face, is_end in enumerate((i == start, i == stop - 1)):
                    if is_end and 0 <= (other := number + 2 * face - 1) < len(segments):
                        neighbour = segments[other].modes
                        if (len(neighbour), other) < (len(modes), number):
                            assert isinstance(neighbour, RitzModes)
                            spans[face] = neighbour.overlap(modes, IDENTITY)
                labels = tuple(Label(i + face, span.shape[1]) for face, span in enumerate(spans))
                is_joint = len(segments) > 1 and i in (start, stop - 1)
                elements.append(
                    Element(made[key].projected(spans, spans) if is_joint else made[key], labels)
                )
        return elements

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        for rows, network in self.families:
            matrix[:, rows[:, None], rows] = network.solve(k0).matrix
        return matrix


def _section_forms(
    part: Bend | Taper, modes: Modes, rule: tuple[Array, Array], nodes: Array
) -> Forms:
    """The forms of curl E and of E, each as matrices `[R, 2M, 2M]` and their weights at `nodes`.

    curl E is the sum of (z x e_m)(V_m' - kc W_m) and of z curl(e_m) V_m.
    """
    points, weights = rule
    along_x, along_y, curl = modes.fields(points)
    zero = np.zeros_like(curl)
    metrics = np.array([metric(part, points, z) for z in nodes.ravel()])
    volume = np.sqrt(np.linalg.det(metrics))[..., None, None]
    forms = []
    for media, across, axial in (
        (metrics / volume, (-along_y, along_x), curl),
        (np.linalg.inv(metrics) * volume, (along_x, along_y), modes.potentials(points)),
    ):
        vectors = np.stack(
            [np.hstack([across[0], zero]), np.hstack([across[1], zero]), np.hstack([zero, axial])],
            axis=1,
        )
        along, patterns = _low_rank(media.reshape(nodes.size, -1))
        flat = vectors.reshape(3 * len(points), -1)
        matrices = [
            flat.T
            @ (pattern.reshape(-1, 3, 3) * weights[:, None, None] @ vectors).reshape(flat.shape)
            for pattern in patterns
        ]
        forms.append((np.array(matrices), along.T.reshape(-1, *nodes.shape)))
    return forms


def _low_rank(matrix: Array) -> tuple[Array, Array]:
    """Two thin factors of a wide matrix. Its column space shows in a few random combinations."""
    sample = matrix @ np.random.default_rng(0).normal(size=(matrix.shape[1], min(len(matrix), 24)))
    columns, sizes, _ = np.linalg.svd(sample, full_matrices=False)
    columns = columns[:, sizes > 1e-10 * sizes[0]]
    return columns, columns.T @ matrix


def _end_overlap(
    part: Bend | Taper, modes: tuple[Modes, Modes], rule: tuple[Array, Array]
) -> Array:
    """`[end modes, start modes]`; V is covariant, so E is V over the stretch."""
    if modes[0] is modes[1]:
        return np.eye(len(modes[0]))
    (points, weights), scale = rule, end_scale(part)
    start, end = modes[0].fields(points), modes[1].fields(stretched(points, scale))
    return np.asarray(
        scale.imag * end[0].T * weights @ start[0] + scale.real * end[1].T * weights @ start[1]
    )


def _coupled_families(curls: Array, fields: Array, overlap: Array) -> list[Array]:
    count = overlap.shape[1]
    is_coupled = abs(overlap).T @ abs(overlap) > 1e-9
    for matrices in (curls, fields):
        scale = np.sqrt(abs(matrices).max(axis=0).diagonal())
        is_large = abs(matrices).max(axis=0) > 1e-9 * np.outer(scale, scale)
        is_coupled |= is_large.reshape(2, count, 2, count).any(axis=(0, 2))
    family = np.arange(count)
    while np.any(family != (lowest := np.where(is_coupled, family, count).min(axis=1))):
        family = lowest
    return [np.flatnonzero(family == first) for first in np.unique(family)]


def _slice(
    modes: Modes,
    members: Array,
    forms: list[tuple[Array, Array]],
    length: float,
    permittivity: complex,
) -> _Slice:
    nodes, weights = gauss(forms[0][1].shape[1])
    degree, count = len(nodes) - 2, len(members)
    slopes = legendre(nodes, 0, 1, degree)
    running = nodes[:, None] * (weights @ legendre(np.outer(nodes, nodes), 0, 1, degree))
    v = np.column_stack([1 - nodes, nodes, running[:, 1:]])
    dv = np.column_stack([-slopes[:, 0], slopes]) / length
    both = np.r_[members, len(modes) + members]
    tm = np.flatnonzero(~modes.is_te[members])
    first, second, ones = np.arange(count), count + np.arange(count), np.ones(count)
    # Each kind of unknown is a sum of (function of z) times (rows of the section's form, scaled).
    curl_terms = [[(dv, first, ones), (v, second, ones)], [(slopes, tm, -modes.kc[members][tm])]]
    field_terms = [[(v, first, ones)], [(slopes, second[tm], ones[tm])]]
    stiffness, mass = (
        _assembled(across[:, both[:, None], both], along * weights * length, terms)
        for (across, along), terms in zip(forms, (curl_terms, field_terms), strict=True)
    )
    faces = 2 * count
    resonances, shapes = _eigenpairs(stiffness[faces:, faces:], mass[faces:, faces:])
    return _Slice(
        stiffness[:faces, :faces].copy(),
        mass[:faces, :faces].copy(),
        resonances,
        stiffness[:faces, faces:] @ shapes,
        mass[:faces, faces:] @ shapes,
        permittivity,
    )


def _eigenpairs(stiffness: Array, mass: Array) -> tuple[Array, Array]:
    to_unit_mass = _lower_inverse(np.linalg.cholesky(mass)).T
    resonances, shapes = np.linalg.eigh(to_unit_mass.T @ stiffness @ to_unit_mass)
    return resonances, to_unit_mass @ shapes


def _lower_inverse(matrix: Array) -> Array:
    """By halves. NumPy's inverse ignores the triangle, and SciPy's would bring a second BLAS."""
    if (half := len(matrix) // 2) < 32:
        return np.linalg.inv(matrix)
    inverse = np.zeros_like(matrix)
    top = inverse[:half, :half] = _lower_inverse(matrix[:half, :half])
    bottom = inverse[half:, half:] = _lower_inverse(matrix[half:, half:])
    inverse[half:, :half] = -bottom @ matrix[half:, :half] @ top
    return inverse


def _assembled(across: Array, along: Array, kinds: list[list[tuple[Array, Array, Array]]]) -> Array:
    def block(
        rows: list[tuple[Array, Array, Array]], columns: list[tuple[Array, Array, Array]]
    ) -> Array:
        total = sum(
            np.tensordot(
                f.T * along[:, None] @ g, across[:, i[:, None], j] * np.outer(a, b), (0, 0)
            )
            for f, i, a in rows
            for g, j, b in columns
        )
        z_rows, z_columns, mode_rows, mode_columns = np.shape(total)
        return np.swapaxes(total, 1, 2).reshape(z_rows * mode_rows, z_columns * mode_columns)

    return np.block([[block(rows, columns) for columns in kinds] for rows in kinds])
