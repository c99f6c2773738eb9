"""The field on a mesh, and beyond its ports."""

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.constants import MM, Array
from crossslot.linear_algebra import complex_product
from crossslot.solvers.fields.modal import FromPlane
from crossslot.solvers.fields.vectors import mirror, placed
from crossslot.solvers.interface import Field
from crossslot.solvers.meshed.model import Meshed
from crossslot.solvers.meshed.resolution import SPILLED_MODES


class MeshField:
    """For the waves that are `entering` the model's ports."""

    def __init__(self, meshed: Meshed, k0: float, entering: Array) -> None:
        self._meshed, self._k0, at = meshed, k0, np.array([k0])
        loads = 2j * k0 / MM * meshed.model.roots(at)[0] * entering
        amplitudes = meshed.model.reduced.solve(at)[0] @ loads
        self._values = complex_product(meshed.basis, amplitudes[:, None])[:, 0]

    def __call__(self, points: Array) -> Array:
        electric, curl = MM * self._meshed.elements.sampled(self._values, MM * points)
        return np.array([electric, 1j * MM * curl / self._k0])

    def spill(self, number: int, carried: set[str], frame: Array, symmetry: Symmetry) -> Field:
        """At one port, of the modes that are not `carried` as waves. Port 0 is the front."""
        port = self._meshed.ports[number]
        modes = symmetry.of(port.section.shape.first_modes(SPILLED_MODES + len(carried), level=1))
        modes = modes.select(np.flatnonzero(~np.isin(modes.names, list(carried))))
        lines = FromPlane(modes, port.true_loads(modes).T @ self._values, self._k0, port.section)
        return placed(lines.field(), frame if number else frame @ mirror(2, 0))
