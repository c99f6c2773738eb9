"""Bends and tapers, as a straight guide filled with the medium that a change of coordinates makes.

E is expanded in the straight guide's modes across it and in finite elements along it:
E_t = sum of e_m V_m(z), and E_z = sum over the TM modes of f_m W_m(z); eq. (15).
"""

from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.network import Element, Label, Network, admittance_rows, matrix_of
from crossslot.quadrature import gauss, legendre
from crossslot.sections import Modes
from crossslot.solvers.deformed.medium import end_scale, metric, stretched
from crossslot.solvers.deformed.resolution import SliceRule
from crossslot.structure import Bend, Taper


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

    def __call__(self, k0: Array) -> Array:
        squared = (self.permittivity * k0**2)[:, None, None]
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


class DeformedGuide:
    """An element over the waves at both ports.

    `modes` are those of the start and of the end, `waves` the indices of each that leave the
    part, and `rule` points and weights over the start's section.
    """

    def __init__(
        self,
        part: Bend | Taper,
        along: SliceRule,
        modes: tuple[Modes, Modes],
        waves: tuple[Array, Array],
        rule: tuple[Array, Array],
    ) -> None:
        permittivity = part.face("1").section.permittivity
        degree, breaks = along
        nodes = breaks[:-1, None] + np.outer(np.diff(breaks), gauss(degree + 2)[0])
        curls, fields = _section_forms(part, modes[0], rule, nodes)
        overlaps = np.eye(len(modes[0])), _end_overlap(part, modes, rule)
        self.size, self.families = len(waves[0]) + len(waves[1]), []
        for members in _coupled_families(curls[0], fields[0], overlaps[1]):
            faces = [Label(i, len(members)) for i in range(len(breaks))]
            slices: dict[object, _Slice] = {}
            elements, ports, rows = [], [], []
            for i, length in enumerate(np.diff(breaks)):
                key = round(length / breaks[-1], 12) if isinstance(part, Bend) else i
                if key not in slices:
                    forms = [(across, weights[:, i]) for across, weights in (curls, fields)]
                    slices[key] = _slice(modes[0], members, forms, length, permittivity)
                elements.append(Element(slices[key], (faces[i], faces[i + 1])))
            for end, overlap in enumerate(overlaps):
                reached = np.flatnonzero(abs(overlap[:, members]).max(axis=1) > 1e-9)
                _, local, row = np.intersect1d(reached, waves[end], return_indices=True)
                port = _Port(
                    modes[end].select(reached),
                    overlap[np.ix_(reached, members)],
                    local,
                    permittivity,
                )
                ports.append(Label(f"port {end}", len(local)))
                elements.append(Element(port, (faces[-end], ports[-1])))
                rows.append(row + end * len(waves[0]))
            if sum(map(len, rows)):
                self.families.append((np.concatenate(rows), Network(elements, ports)))

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        for rows, network in self.families:
            matrix[:, rows[:, None], rows] = network.solve(k0).matrix
        return matrix


def _section_forms(
    part: Bend | Taper, modes: Modes, rule: tuple[Array, Array], nodes: Array
) -> list[tuple[Array, Array]]:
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
        along, sizes, patterns = np.linalg.svd(media.reshape(nodes.size, -1), full_matrices=False)
        rank = int(np.sum(sizes > 1e-10 * sizes[0]))
        flat = vectors.reshape(3 * len(points), -1)
        matrices = [
            flat.T
            @ (pattern.reshape(-1, 3, 3) * weights[:, None, None] @ vectors).reshape(flat.shape)
            for pattern in patterns[:rank]
        ]
        forms.append((np.array(matrices), (along * sizes).T[:rank].reshape(rank, *nodes.shape)))
    return forms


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
    unit, none = np.eye(count), np.zeros((count, count))
    first, second = np.vstack([unit, none]), np.vstack([none, unit])
    # Each kind of unknown is a sum of (function of z) times (place in the section's form).
    curl_terms = [[(dv, first), (v, second)], [(slopes, -(first * modes.kc[members])[:, tm])]]
    field_terms = [[(v, first)], [(slopes, second[:, tm])]]
    stiffness, mass = (
        _assembled(across[:, both[:, None], both], along * weights * length, terms)
        for (across, along), terms in zip(forms, (curl_terms, field_terms), strict=True)
    )
    faces = 2 * count
    to_unit_mass = np.linalg.inv(np.linalg.cholesky(mass[faces:, faces:])).T
    resonances, shapes = np.linalg.eigh(to_unit_mass.T @ stiffness[faces:, faces:] @ to_unit_mass)
    shapes = to_unit_mass @ shapes
    return _Slice(
        stiffness[:faces, :faces],
        mass[:faces, :faces],
        resonances,
        stiffness[:faces, faces:] @ shapes,
        mass[:faces, faces:] @ shapes,
        permittivity,
    )


def _assembled(across: Array, along: Array, kinds: list[list[tuple[Array, Array]]]) -> Array:
    def block(rows: list[tuple[Array, Array]], columns: list[tuple[Array, Array]]) -> Array:
        total = sum(
            np.tensordot(f.T * along[:, None] @ g, left.T @ across @ right, (0, 0))
            for f, left in rows
            for g, right in columns
        )
        z_rows, z_columns, mode_rows, mode_columns = np.shape(total)
        return np.swapaxes(total, 1, 2).reshape(z_rows * mode_rows, z_columns * mode_columns)

    return np.block([[block(rows, columns) for columns in kinds] for rows in kinds])
