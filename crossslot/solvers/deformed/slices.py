"""One slice of a bend or a taper.

E is expanded in the straight guide's modes across it and in finite elements along it:
E_t = sum of e_m V_m(z), and E_z = sum over the TM modes of f_m W_m(z); eq. (15).
"""

from dataclasses import dataclass, replace

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, eigenpairs
from crossslot.quadrature import gauss, lagrange, legendre
from crossslot.sections import Modes, Section
from crossslot.solvers.deformed.resolution import SliceRule

# A resonance whose k^2 is this many times the band's highest is smooth enough to interpolate.
_FAR = 4.0


@dataclass(frozen=True, eq=False)
class Slice:
    """The form over V at both faces of a slice, real unless it is lossy.

    Its inner unknowns are eliminated for every frequency at once, through the resonances of the
    closed slice. The low `resonances` keep their `couplings`, a constant and a term in k^2; all
    else has its `values` at the rule's nodes. `walls` holds the integral of h . h over lossy ones,
    between V and those resonances; it is empty for perfect metal.
    """

    rule: SliceRule
    values: Array
    resonances: Array
    couplings: Array
    section: Section
    walls: Array

    def projected(self, rows: list[Array], columns: list[Array]) -> "Slice":
        span = block_diagonal(rows)
        whole = block_diagonal([span, np.eye(len(self.resonances))])
        return replace(
            self,
            values=span.T @ self.values @ span,
            couplings=span.T @ self.couplings,
            walls=whole.T @ self.walls @ whole if len(self.walls) else self.walls,
        )

    def __call__(self, k0: Array) -> Array:
        permittivity = self.section.permittivity
        squared = (permittivity if permittivity.imag else permittivity.real) * k0**2
        smooth = np.tensordot(lagrange(self.rule.squares, squared), self.values, 1)
        coupling = self.couplings[0] - squared[:, None, None] * self.couplings[1]
        detuning = self.resonances - squared[:, None, None]
        if not len(self.walls):
            smooth -= coupling / detuning @ coupling.mT
            return smooth
        loss = np.tensordot(lagrange(self.rule.wall_squares, squared), self.walls, 1)
        loss, n = (
            loss * (1j * self.section.surface_impedance(k0) / k0)[:, None, None],
            smooth.shape[1],
        )
        coupling = coupling + loss[:, :n, n:]
        inside = loss[:, n:, n:] + detuning * np.eye(len(self.resonances))
        return np.asarray(
            smooth + loss[:, :n, :n] - coupling @ np.linalg.solve(inside, coupling.mT)
        )


def build_slice(
    modes: Modes,
    members: Array,
    degrees: Array,
    forms: list[tuple[Array, Array]],
    length: float,
    rule: SliceRule,
    section: Section,
) -> Slice:
    """`degrees` are those along the guide, for each of the `members`."""
    (stiffness, mass, *on_walls), inner = slice_matrices(modes, members, degrees, forms, length)
    faces = 2 * len(members)
    resonances, shapes = eigenpairs(*(each[np.ix_(inner, inner)] for each in (stiffness, mass)))
    couplings = np.array([each[:faces, inner] @ shapes for each in (stiffness, mass)])
    near, values = int(np.searchsorted(resonances, _FAR * rule.squares[-1])), []
    for square in rule.squares:
        far = (couplings[0, :, near:] - square * couplings[1, :, near:]) / np.sqrt(
            resonances[near:] - square
        )
        values.append(stiffness[:faces, :faces] - square * mass[:faces, :faces] - far @ far.T)
    walls = []
    for square in rule.wall_squares if on_walls else ():
        fields = np.zeros((len(stiffness), faces + near))
        far = (square * couplings[1, :, near:] - couplings[0, :, near:]) / (
            resonances[near:] - square
        )
        fields[:faces, :faces] = np.eye(faces)
        fields[inner] = np.hstack([shapes[:, near:] @ far.T, shapes[:, :near]])
        walls.append(fields.T @ (on_walls[0] @ fields))
    return Slice(
        rule,
        np.array(values),
        resonances[:near],
        couplings[..., :near].copy(),
        section,
        np.array(walls),
    )


def along_slice(shares: Array, degree: int) -> tuple[Array, Array, Array]:
    """`[Z, functions]` each, at shares of its length: those of V, their slopes, and those of W."""
    nodes, weights = gauss(degree + 2)
    slopes = legendre(shares, 0, 1, degree)
    running = shares[:, None] * (weights @ legendre(np.outer(shares, nodes), 0, 1, degree))
    v = np.column_stack([1 - shares, shares, running[:, 1:]])
    return v, np.column_stack([-slopes[:, 0], slopes]), slopes


def slice_matrices(
    modes: Modes, members: Array, degrees: Array, forms: list[tuple[Array, Array]], length: float
) -> tuple[list[Array], Array]:
    """One for each of the `forms`, over V and then W, and the unknowns inside that count."""
    nodes, weights = gauss(forms[0][1].shape[1])
    degree, count = len(nodes) - 2, len(members)
    v, dv, slopes = along_slice(nodes, degree)
    dv = dv / length
    both = np.r_[members, len(modes) + members]
    tm = np.flatnonzero(~modes.is_te[members])
    first, second, ones = np.arange(count), count + np.arange(count), np.ones(count)
    # Each kind of unknown is a sum of (function of z) times (rows of the section's form, scaled).
    curl_terms = [[(dv, first, ones), (v, second, ones)], [(slopes, tm, -modes.kc[members][tm])]]
    field_terms = [[(v, first, ones)], [(slopes, second[tm], ones[tm])]]
    matrices = [
        _assembled(across[:, both[:, None], both], along * weights * length, terms)
        for (across, along), terms in zip(
            forms, (curl_terms, field_terms, curl_terms), strict=False
        )
    ]
    is_kept = np.append(
        np.arange(degree + 1)[:, None] <= degrees, np.arange(degree)[:, None] < degrees[tm]
    )
    return matrices, np.flatnonzero(is_kept)[2 * count :]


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
