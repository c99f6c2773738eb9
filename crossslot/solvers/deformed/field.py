"""The field inside a bend or a taper, and what it sends into the guides beyond its ends."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.solvers.deformed.chain import DeformedGuide
from crossslot.solvers.deformed.forms import Forms
from crossslot.solvers.deformed.slices import along_slice, slice_matrices
from crossslot.solvers.fields.modal import FromPlane, ModalField
from crossslot.solvers.fields.vectors import mirror, nothing, placed
from crossslot.solvers.interface import Field
from crossslot.structure.frames import face_frame
from crossslot.structure.sweeping import straightened, swept


@dataclass(eq=False)
class DeformedField:
    """For the waves `entering` its guide."""

    guide: DeformedGuide
    entering: Array
    k0: float
    _forms: dict[int, Forms] = field(default_factory=dict)
    _slices: dict[int, tuple[Array, Array]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._faces = [family.faces(self.k0, self.entering) for family in self.guide.families]

    def __call__(self, points: Array) -> Array:
        part, breaks = self.guide.part, self.guide.along.breaks
        across, z = straightened(part, points)
        straight, numbers = nothing(points), np.searchsorted(breaks[1:-1], z)
        for number in np.unique(numbers).tolist():
            chosen = np.flatnonzero(numbers == number)
            local = np.column_stack([across[chosen].real, across[chosen].imag, z[chosen]])
            straight[:, chosen] = self._in_slice(number)(local)
        step = 1e-6 * breaks[-1]
        moves = (step, 0), (1j * step, 0), (0, step)
        jacobian = np.stack(
            [swept(part, across + a, z + b) - swept(part, across - a, z - b) for a, b in moves],
            axis=2,
        ) / (2 * step)
        electric = np.linalg.solve(jacobian.mT, straight[0, :, :, None])
        magnetic = jacobian @ straight[1, :, :, None] / np.linalg.det(jacobian)[:, None, None]
        return np.array([electric, magnetic])[..., 0]

    def spills(self, waves: Sequence[int], to_walls: Sequence[float]) -> Iterator[Field]:
        """Beyond each port, in all modes but its first so many `waves`."""
        guide, section = self.guide, self.guide.part.face("1").section
        for end, entering in enumerate(np.split(self.entering, [len(guide.waves[0])])):
            modes, leaving = guide.ends[end], guide.waves[end]
            amplitudes = np.zeros(len(modes), complex)
            for family, faces in zip(guide.families, self._faces, strict=True):
                piece = family.pieces[-end]
                amplitudes += guide.overlaps[end][:, piece.members] @ faces[-end]
            admittance = modes.admittance(np.array([self.k0]), section.permittivity, 1e-5)[0]
            amplitudes[leaving] -= entering / np.sqrt(admittance[leaving])
            amplitudes[leaving[: waves[end]]] = 0
            depth = to_walls[end]
            if math.isfinite(depth):
                gamma = modes.propagation(np.array([self.k0]), section.permittivity)[0]
                amplitudes *= -np.expm1(-2 * gamma * depth)
            lines = FromPlane(modes, amplitudes, self.k0, section, depth or math.inf)
            yield placed(lines.field(), face_frame(guide.part, "2") if end else mirror(2, 0))

    def _in_slice(self, number: int) -> Field:
        """E and curl E / (-j k0) of the straightened guide, eq. (15)."""
        (low, high), k0 = self.guide.along.breaks[number : number + 2], self.k0
        modes = self.guide.segment_of(number).modes
        if number not in self._slices:
            self._slices[number] = self._solved(number, modes)
        across, axial = self._slices[number]

        def lines(z: Array, is_electric: bool) -> tuple[Modes, Array, Array]:
            v, slopes, w = along_slice((z - low) / (high - low), self.guide.along.degree)
            voltages, along = (v @ across).T, (w @ axial).T
            if is_electric:
                return modes, voltages, -1j * k0 * along / modes.kc[:, None]
            currents = (slopes @ across).T / (high - low) - modes.kc[:, None] * along
            return modes, voltages, 1j * currents / k0

        def both(points: Array) -> Array:
            first, second = (
                ModalField(partial(lines, is_electric=each), k0, 1)(points)
                for each in (True, False)
            )
            return np.array([first[0], second[1]])

        return both

    def _solved(self, number: int, modes: Modes) -> tuple[Array, Array]:
        """The coefficients of V and of W, `[functions along z, M]` each."""
        guide, degree = self.guide, self.guide.along.degree
        across, axial = (np.zeros((count, len(modes)), complex) for count in (degree + 1, degree))
        square = np.real_if_close(guide.part.face("1").section.permittivity * self.k0**2)
        for family, faces in zip(guide.families, self._faces, strict=True):
            piece, outer = family.pieces[number], faces[number : number + 2]
            values = np.concatenate([a @ b for a, b in zip(piece.spans, outer, strict=True)])
            if not values.any():
                continue
            (stiffness, mass, *_), inner = slice_matrices(
                modes, piece.members, piece.degrees, self._forms_of(number), piece.length
            )
            matrix, unknowns = stiffness - square * mass, np.zeros(len(stiffness), complex)
            loads = -matrix[inner, : len(values)] @ np.column_stack([values.real, values.imag])
            unknowns[: len(values)] = values
            unknowns[inner] = np.linalg.solve(matrix[np.ix_(inner, inner)], loads) @ [1, 1j]
            first, second = np.split(unknowns, [(degree + 1) * len(piece.members)])
            across[:, piece.members] = first.reshape(degree + 1, -1)
            axial[:, piece.members[~modes.is_te[piece.members]]] = second.reshape(degree, -1)
        return across, axial

    def _forms_of(self, number: int) -> Forms:
        segment = self.guide.segment_of(number)
        if segment.stop not in self._forms:
            self._forms[segment.stop] = self.guide.forms(segment)[:2]
        return [
            (across, along[:, number - segment.stop]) for across, along in self._forms[segment.stop]
        ]
