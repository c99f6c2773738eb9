"""The field inside a solid, and beyond its ports."""

from collections.abc import Iterator, Mapping

import numpy as np

from crossslot.constants import Array
from crossslot.solvers.fields.modal import FromPlane
from crossslot.solvers.fields.vectors import mirror, placed
from crossslot.solvers.interface import Field
from crossslot.solvers.solid.model import Meshed
from crossslot.solvers.solid.resolution import SPILLED_MODES
from crossslot.structure.cad.shapes import IN_USE, MM


class SolidField:
    """For the waves that are `entering` the model's ports."""

    def __init__(self, meshed: Meshed, k0: float, entering: Array) -> None:
        self._meshed, self._k0, at = meshed, k0, np.array([k0])
        loads = 2j * k0 / MM * meshed.model.roots(at)[0] * entering
        amplitudes = meshed.model.reduced.solve(at)[0] @ loads
        self._values = meshed.basis @ amplitudes.real + 1j * (meshed.basis @ amplitudes.imag)

    def __call__(self, points: Array) -> Array:
        with IN_USE:
            electric, curl = MM * self._meshed.elements.sampled(self._values, MM * points)
        return np.array([electric, 1j * MM * curl / self._k0])

    def spills(self, carried: Mapping[str, set[str]]) -> Iterator[tuple[str, Field]]:
        """Of the modes that are not `carried` as waves."""
        part = self._meshed.elements.part
        for (name, *_), port in zip(part.ports, self._meshed.ports, strict=True):
            modes = port.section.shape.first_modes(SPILLED_MODES + len(carried[name]), level=1)
            modes = modes.select(np.flatnonzero(~np.isin(modes.names, list(carried[name]))))
            voltages = port.over_free(port.true_loads(modes)).T @ self._values
            frame = port.frame @ (mirror(2, 0) if part.is_front(name) else np.eye(4))
            yield name, placed(FromPlane(modes, voltages, self._k0, port.section).field(), frame)
