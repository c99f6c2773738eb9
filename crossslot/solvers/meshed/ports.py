"""A port of a mesh: the endless guide of its own functions' modes."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from crossslot.constants import MM, Array
from crossslot.sections import Modes
from crossslot.solvers.meshed.elements import EdgeElements
from crossslot.structure import Face


class Port:
    """The true `waves` take the place of its lowest modes. `loads` has a column for each mode,
    those first, and `kc` is per metre."""

    def __init__(self, elements: EdgeElements, face: Face, waves: Modes) -> None:
        self.name, self.section, self.waves = face.name, face.section, waves
        self._forms, self._size = elements.port_forms(face.name), elements.size
        kc, is_te, fields = self._own_modes()
        true = self._on_face(waves)
        is_higher = (np.sum((fields.T @ true) ** 2, axis=1) < 0.5) & (kc > waves.kc.max(initial=0))
        self.kc, self.is_te = (
            np.append(waves.kc, kc[is_higher]),
            np.append(waves.is_te, is_te[is_higher]),
        )
        self.loads = self._over_free(np.hstack([true, self._forms.mass @ fields[:, is_higher]]))

    def true_loads(self, modes: Modes) -> sparse.csc_array:
        return self._over_free(self._on_face(modes))

    def _on_face(self, modes: Modes) -> Array:
        if not len(modes):
            return np.zeros((len(self._forms.places), 0))
        fields = modes.fields(self._forms.points) / MM
        return np.asarray(self._forms.along_x @ fields[0] + self._forms.along_y @ fields[1])

    def _over_free(self, loads: Array) -> sparse.csc_array:
        is_free, count = self._forms.places >= 0, loads.shape[1]
        rows = self._forms.places[is_free]
        layout = loads[is_free].T.ravel(), np.tile(rows, count), len(rows) * np.arange(count + 1)
        return sparse.csc_array(layout, shape=(self._size, count))

    def _own_modes(self) -> tuple[Array, Array, Array]:
        """Their kc, which are TE, and their coefficients."""
        *_, mass, curls, inner, slopes, squares = self._forms
        of_tm, potentials = eigh(slopes.T @ mass @ slopes, squares)
        of_te, vectors = eigh(curls[np.ix_(inner, inner)], mass[np.ix_(inner, inner)])
        curled = slice(len(of_tm) + bool(self.section.shape.outline.of_hole), None)
        fields = np.zeros((len(mass), len(of_te[curled])))
        fields[inner] = vectors[:, curled]
        kc = MM * np.sqrt(abs(np.append(of_te[curled], of_tm)))
        return (
            kc,
            np.arange(len(kc)) < fields.shape[1],
            np.hstack([fields, slopes @ potentials / np.sqrt(of_tm)]),
        )
