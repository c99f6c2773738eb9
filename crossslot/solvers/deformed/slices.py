"""One slice of a bend or a taper.

E is expanded in the straight guide's modes across it and in finite elements along it:
E_t = sum of e_m V_m(z), and E_z = sum over the TM modes of f_m W_m(z); eq. (15).
"""

from dataclasses import dataclass, replace

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, eigenpairs
from crossslot.network import admittance_rows
from crossslot.quadrature import gauss, legendre
from crossslot.sections import Modes


@dataclass(frozen=True, eq=False)
class Slice:
    """An element over V at both faces of a slice. Its inner unknowns are eliminated for every
    frequency at once, through the `resonances` of the closed slice."""

    stiffness: Array
    mass: Array
    resonances: Array
    stiffness_coupling: Array
    mass_coupling: Array
    permittivity: complex

    def projected(self, rows: list[Array], columns: list[Array]) -> "Slice":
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


def build_slice(
    modes: Modes,
    members: Array,
    forms: list[tuple[Array, Array]],
    length: float,
    permittivity: complex,
) -> Slice:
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
    resonances, shapes = eigenpairs(stiffness[faces:, faces:], mass[faces:, faces:])
    return Slice(
        stiffness[:faces, :faces].copy(),
        mass[:faces, :faces].copy(),
        resonances,
        stiffness[:faces, faces:] @ shapes,
        mass[:faces, faces:] @ shapes,
        permittivity,
    )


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
