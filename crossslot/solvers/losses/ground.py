"""The loss on a ground plane, around each aperture as if it were alone; eq. (34)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import hankel2

from crossslot.apertures import Basis, PlacedBasis
from crossslot.apertures.basis import plane_forms
from crossslot.apertures.kernels import bounded_spreads
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.sections import IDENTITY, Section
from crossslot.solvers.band import Band
from crossslot.solvers.half_space.coupling import (
    RadiationForm,
    is_disc,
    point_form,
    radiation_coupling,
    smooth_sources,
)
from crossslot.solvers.half_space.hankel import round_plane_form
from crossslot.solvers.half_space.resolution import HalfSpaceRule
from crossslot.solvers.losses.edges import Edges, loss_strength

# As far as a loss needs it, the wide kernel is as smooth as a wave of this many k,
_KERNEL_WAVES = 1.1
# and it is read from a table with so many entries for each radian.
_TABLE_DENSITY = 300


@dataclass(frozen=True, eq=False)
class GroundLoss:
    """An element over one aperture. The `form` holds h . h."""

    form: RadiationForm
    section: Section

    def projected(self, rows: list[Array], columns: list[Array]) -> "GroundLoss":
        return replace(self, form=self.form.projected(rows, columns))

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.form(k0) * (loss_strength(self.section, k0) / admittance_rows(k0)))


@kept(256)
def ground_loss(basis: Basis, section: Section, band: Band) -> GroundLoss:
    alone = radiation_coupling(band, *2 * [PlacedBasis(basis, IDENTITY)])
    k0, rule = alone.nodes, HalfSpaceRule.at(band, basis.level)
    if is_disc(basis):
        form = round_plane_form(basis, k0, rule.kernel.nepers)
    else:
        form = _plane_form(basis, k0, rule)
    values = Edges([basis], section, band).on_metal(-(k0**2)[:, None, None] * form, alone.values)
    return GroundLoss(RadiationForm(k0, values, 0.0), section)


def _plane_form(basis: Basis, k0: Array, rule: HalfSpaceRule) -> Array:
    band = rule.kernel.band
    sources = smooth_sources(basis, _KERNEL_WAVES * band.highest, rule.near_points)
    kernels = _wide_kernels(abs(sources.points[:, None] - sources.points), k0, 1 / band.highest)
    projection = basis.projection(IDENTITY, rule.divisions(basis, IDENTITY, math.inf))
    finest = min(span.finest for span in projection.spans)
    spreads, weights = bounded_spreads(4 * finest, 1 / band.highest, 2 * rule.kernel.step)
    weights = math.sqrt(math.pi) * spreads * weights * np.exp(np.outer(k0, spreads) ** 2)
    form = plane_forms(projection, projection, spreads, weights).at(k0**2)
    return np.asarray(form + point_form(sources, sources, kernels, k0))


def _wide_kernels(distances: Array, k0: Array, spread: float) -> Array:
    """The kernel of 1/kappa^2 in a plane, less its Gaussians below `spread`."""
    step = spread / _TABLE_DENSITY
    radii = np.arange(step / 2, distances.max() + 2 * step, step)
    spreads, weights = bounded_spreads(step / 20, spread, 0.15)
    narrow = weights / (math.tau * spreads) * np.exp(np.outer(k0, spreads) ** 2)
    table = -0.25j * hankel2(0, np.outer(k0, radii))
    table -= narrow @ np.exp(-np.minimum(np.outer(0.5 / spreads, radii) ** 2, 200))
    return table[:, (distances / step).astype(int)]
