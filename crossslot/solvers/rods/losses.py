"""The loss on the walls close around a rod, where its current spreads out."""

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections.line_elements import radial_waves
from crossslot.solvers.rods.basis import RodBasis
from crossslot.solvers.rods.currents import Currents
from crossslot.solvers.rods.potentials import wall_curl

# Standing waves up to some wavenumber along two axes fill a circle that is so much wider.
_SQUARE_AS_CIRCLE = 1.15
_REACH = 12.0


@kept(128)
def unresolved_loss(basis: RodBasis, wavenumber: float) -> Array:
    """See `ProjectedBody`. So close to the rod, its field is static."""
    potentials = basis.potentials_within(_REACH / wavenumber, 4 / wavenumber)
    r, weights = potentials.radial.rule()

    def form(currents: Currents) -> Array:
        sources, m, total = potentials.sources(currents), currents.order, np.zeros(1)
        kernels = [
            np.array(
                [
                    each.axial.wavenumbers >= 0,
                    each.axial.wavenumbers < _SQUARE_AS_CIRCLE * wavenumber,
                ]
            )[:, None]
            / (each.squares + basis.needs.k**2)
            for each in sources[:3]
        ]
        for wall in (0, basis.body.span):
            outwards, going_round = wall_curl(sources, kernels, m, r, wall)
            for up in (1, -1):
                waves = radial_waves(potentials.radial, abs(m + up))
                whole, resolved = waves.values(r).T * (r * weights) @ (outwards - up * going_round)
                share = 1 / (1 + (waves.wavenumbers / (_SQUARE_AS_CIRCLE * wavenumber)) ** 8)
                total = total + (whole.T @ whole - resolved.T * share @ resolved) / 2
        return total

    return basis.by_family(form)
