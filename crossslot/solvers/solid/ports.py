"""A port of a solid: the endless guide of its own functions' modes."""

import ngsolve as ng
import numpy as np
from scipy import sparse

from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.solvers.solid.elements import Elements, as_sparse
from crossslot.structure.cad.shapes import MM
from crossslot.structure.frames import to_frame
from crossslot.structure.solid import SolidPort


class Port:
    """The true `waves` take the place of its lowest modes. `loads` has a column for each mode,
    those first, and `kc` is per metre."""

    def __init__(self, elements: Elements, port: SolidPort, waves: Modes) -> None:
        self.section, self.waves, self.frame = (
            port.section,
            waves,
            elements.part.port_frame(port.name),
        )
        self._elements, self._name = elements, f"f{port.face}"
        self._region = elements.mesh.Boundaries(self._name)
        self._rows = np.flatnonzero(np.array(elements.space.GetDofs(self._region)))
        self._sampling = self._sample()
        kc, is_te, fields, mass = self._own_modes()
        true = self.true_loads(waves)
        is_higher = np.sum((fields.T @ true) ** 2, axis=1) < 0.5
        is_higher &= kc > waves.kc.max()
        self.kc, self.is_te = (
            np.append(waves.kc, kc[is_higher]),
            np.append(waves.is_te, is_te[is_higher]),
        )
        self.loads = self.over_free(np.hstack([true, mass @ fields[:, is_higher]]))

    def true_loads(self, modes: Modes) -> Array:
        """Over the functions of the face."""
        points, along_x, along_y = self._sampling
        fields = modes.fields(points) / MM
        return np.asarray(along_x @ fields[0] + along_y @ fields[1])

    def over_free(self, loads: Array) -> sparse.csc_array:
        is_free = np.isin(self._rows, self._elements.free)
        rows = np.searchsorted(self._elements.free, self._rows[is_free])
        count = loads.shape[1]
        layout = loads[is_free].T.ravel(), np.tile(rows, count), len(rows) * np.arange(count + 1)
        return sparse.csc_array(layout, shape=(len(self._elements.free), count))

    def _sample(self) -> tuple[Array, Array, Array]:
        """Points of the section, and the matrices from e_x and e_y there to loads."""
        space = self._elements.space
        samples = ng.comp.IntegrationRuleSpaceSurface(
            space.mesh, order=self._elements.rule.order + 4, definedon=self._region
        )
        over = ng.ds(definedon=self._region, intrules=samples.GetIntegrationRules())
        value, test = samples.TrialFunction(), space.TestFunction().Trace()
        matrices = []
        for axis in self.frame[:3, :2].T:
            form = ng.BilinearForm(trialspace=samples, testspace=space, check_unused=False)
            form += value * (test * ng.CF(tuple(axis.tolist()))) * over
            matrices.append(as_sparse(form.Assemble().mat)[self._rows])
        used, coordinate, places = np.unique(matrices[0].indices), ng.GridFunction(samples), []
        for each in (ng.x, ng.y, ng.z):
            coordinate.Interpolate(each, definedon=self._region)
            places.append(coordinate.vec.FV().NumPy()[used] / MM)
        x, y, _ = to_frame(self.frame, np.transpose(places)).T
        return x + 1j * y, matrices[0][:, used], matrices[1][:, used]

    def _own_modes(self) -> tuple[Array, Array, Array, Array]:
        """Their kc, which are TE, and their coefficients; and the face's mass matrix."""
        from scipy.linalg import eigh

        elements, space, over = (
            self._elements,
            self._elements.space,
            ng.ds(definedon=self._region, bonus_intorder=2),
        )
        (e, v), (gradient, scalars) = space.TnT(), space.CreateGradient()
        f, g = scalars.TnT()
        rim = "|".join(set(space.mesh.GetBoundaries()) - {self._name})
        inner = [
            np.flatnonzero(
                np.array(each.GetDofs(self._region))
                & ~np.array(each.GetDofs(space.mesh.Boundaries(rim)))
            )
            for each in (space, scalars)
        ]
        mass, curls, squares = (
            _whole(elements.lower(each * over), rows)
            for each, rows in (
                (e.Trace() * v.Trace(), self._rows),
                (ng.curl(e).Trace() * ng.curl(v).Trace(), self._rows),
                (f.Trace() * g.Trace(), inner[1]),
            )
        )
        slopes = as_sparse(gradient)[self._rows][:, inner[1]].toarray()
        of_tm, potentials = eigh(slopes.T @ mass @ slopes, squares)
        own = np.searchsorted(self._rows, inner[0])
        of_te, vectors = eigh(curls[np.ix_(own, own)], mass[np.ix_(own, own)])
        curled = slice(len(of_tm) + bool(self.section.shape.outline.of_hole), None)
        fields = np.zeros((len(self._rows), len(of_te[curled])))
        fields[own] = vectors[:, curled]
        kc = MM * np.sqrt(abs(np.append(of_te[curled], of_tm)))
        fields = np.hstack([fields, slopes @ potentials / np.sqrt(of_tm)])
        return kc, np.arange(len(kc)) < len(of_te[curled]), fields, mass


def _whole(lower: sparse.csr_array, rows: Array) -> Array:
    block = lower[rows][:, rows].toarray()
    return np.asarray(block + np.tril(block, -1).T)
