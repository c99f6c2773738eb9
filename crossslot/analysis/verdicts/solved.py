"""A circuit observed through its two finest models, whose distance gives each error."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.analysis import ports
from crossslot.analysis.data_errors import edge_loss_error
from crossslot.analysis.estimate import ErrorLaw, near_resonance
from crossslot.analysis.far_field import field_errors
from crossslot.analysis.refinement import Progress
from crossslot.analysis.tabulation import Tabulation, at_nodes_of
from crossslot.analysis.verdicts.band import STRONG_WAVE, BandResponse
from crossslot.analysis.verdicts.interpolants import Interval
from crossslot.analysis.verdicts.quantities import Observation
from crossslot.assembly import Model, Response
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.results.bounds import Bounded
from crossslot.results.hemisphere import Hemisphere

# A weak wave's error is so many times its share of the change of all waves, or more.
_PER_SHARE = 4.0
# An interpolant's slope is wrong by about so many times its own error over its samples' spacing.
_SLOPE_PER_ERROR = 4.0
# A delay is checked with a step that is so many times as long.
_WIDENED = 2.0
_FREQUENCIES_AT_ONCE = 16


class Drives(NamedTuple):
    """The sets of `incident` waves `[N, D]` that are judged, and what is interpolated for each: its
    outgoing waves, and if needed its radiated power and the radiator's unknowns over `scale`."""

    incident: Array
    needs_radiated: bool
    needs_fields: bool
    scale: float

    def columns(self, model: Model, k0: Array, response: Response) -> Array:
        shifted = ports.deembedding(model, k0)[:, :, None] * self.incident
        parts = [ports.scattering_matrix(model, k0, response) @ self.incident]
        if self.needs_radiated:
            parts.append(np.sum(shifted.conj() * (response.radiation @ shifted), 1, keepdims=True))
        if self.needs_fields:
            parts.append(response.fields @ shifted / self.scale)
        return np.concatenate(parts, axis=1).reshape(len(k0), -1)


@dataclass(frozen=True, eq=False)
class Models:
    """The `fine` and the `coarse` one, with the `law` from their distance to the error of S.
    `unsolved` is what iteration and reduction add to that. The circuit is wanted to `accuracy`."""

    fine: BandResponse
    coarse: BandResponse
    drives: Drives
    law: ErrorLaw
    unsolved: float
    accuracy: float
    tabulation: Tabulation | None
    angles: tuple[Array, Array] | None
    progress: Progress


@dataclass(eq=False)
class SolvedObservation(Observation):
    """For one of the `models`' drives, within a `band` of wavenumbers. `approximation` `[F]` is the
    error of S that no level shows. Unless it `is_estimated`, costly errors are left out."""

    models: Models
    drive: int
    k0: Array
    band: Interval
    approximation: Array
    is_estimated: bool = True

    def __post_init__(self) -> None:
        self.frequency, self.angles = self.k0 * LIGHT_SPEED / math.tau, self.models.angles
        self.incident = self.models.drives.incident[:, self.drive]
        self.area = self.models.fine.sweep.model.radiators[0].area if self.angles else 0.0
        self._ports = len(self.incident)

    def _own(self, columns: Array) -> Array:
        return columns[:, self.drive :: self.models.drives.incident.shape[1]]

    def _waves(self, band: BandResponse, k0: Array) -> Array:
        return self._own(band(k0))[:, : self._ports]

    def _slopes(self, band: BandResponse, k0: Array, widened: float = 1.0) -> Array:
        return self._own(band.slope(k0, widened))[:, : self._ports]

    @cached_property
    def _fine(self) -> Array:
        return self._own(self.models.fine(self.k0))

    @cached_property
    def _counterparts(self) -> Array:
        """The wavenumbers at which the coarse model is compared. A sharp resonance moves from level
        to level, which changes S at each frequency by much, but its worst value in a band by
        little. So a point beside one is compared at the same place on the coarse model's
        resonance."""
        models, k0, waves = self.models, self.k0, self._fine[:, : self._ports]
        ours, theirs = models.fine.resonances, models.coarse.resonances
        if not (len(ours) and len(theirs)) or self.band[0] == self.band[1]:
            return k0
        own = ours[abs(k0[:, None] - ours).argmin(axis=1)]
        other = theirs[abs(own[:, None] - theirs).argmin(axis=1)]
        moved = other.real + (k0 - own.real) * abs(other.imag / (own.imag + 1e-300)).clip(0.5, 2)
        room = np.minimum(k0 - self.band[0], self.band[1] - k0)
        moved = np.where(abs(moved - k0) * max(models.law.factor, 1) < room, moved, k0)
        plain, shifted = (abs(waves - self._waves(models.coarse, x)).max(1) for x in (k0, moved))
        return np.where((models.law(plain) > models.accuracy) & (shifted < plain), moved, k0)

    @cached_property
    def _coarse(self) -> Array:
        return self._own(self.models.coarse(self._counterparts))

    @cached_property
    def _change(self) -> Array:
        fine, coarse = self._fine[:, : self._ports], self._coarse[:, : self._ports]
        return np.asarray(abs(fine - coarse).max(axis=1))

    @cached_property
    def _error(self) -> Array:
        """`[F]`: of the strongest waves, as `/error` of a result estimates it."""
        models, k0 = self.models, self.k0
        blurred = self._own(models.coarse.error(self._counterparts))[:, : self._ports].max(axis=1)
        error = models.law(self._change + blurred * (models.coarse is not models.fine))
        if (is_moved := self._counterparts != k0).any():
            # A resonance's height rests on its loss, of which the edges have up to a half.
            lost = 1 - np.sum(abs(self._fine[:, : self._ports]) ** 2, axis=1)
            least = models.accuracy + edge_loss_error(models.fine.sweep.model) / 2 * abs(lost)
            error = np.maximum(error, least * is_moved)
        edges = np.flatnonzero(np.isin(k0, self.band) & (self.band[0] < self.band[1]))
        if len(edges):  # a resonance may move onto one; the energy it stores goes as dS/dk
            fine, coarse = (
                abs(self._slopes(each, k0[edges])).max(axis=1) + 1 / k0[edges]
                for each in (models.fine, models.coarse)
            )
            error[edges] = near_resonance(
                error[edges], self._change[edges], np.sqrt(np.nan_to_num(fine / coarse))
            )
        return np.asarray(error + models.unsolved)

    @cached_property
    def _interpolation(self) -> Array:
        return self._own(self.models.fine.error(self.k0))

    def _errors_of(self, waves: Array, changes: Array) -> Array:
        """`[F, K]`. A wave that is weak because little gets through is as exact, in proportion, as
        the strong ones. One that is weak by cancellation shows that in its own `changes`."""
        shares = _PER_SHARE * changes / np.maximum(self._change, 1e-300)[:, None]
        weights = np.minimum(np.maximum(abs(waves) / STRONG_WAVE, shares), 1)
        return np.asarray(self._error[:, None] * weights + self.approximation[:, None])

    def outgoing(self) -> tuple[Array, Array]:
        waves, others = self._fine[:, : self._ports], self._coarse[:, : self._ports]
        errors = self._errors_of(waves, abs(waves - others))
        return waves, errors + self._interpolation[:, : self._ports]

    def delay(self, row: int) -> Bounded:
        models, (waves, errors) = self.models, self.outgoing()
        pairs = (
            (models.fine, self.k0, self._fine),
            (models.coarse, self._counterparts, self._coarse),
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            own, other = (self._slopes(band, k0)[:, row] / at[:, row] for band, k0, at in pairs)
            # An error of the wave changes with frequency no faster than the wave itself.
            error = errors[:, row] * (abs(own) + 1 / self.k0)
            error += _SLOPE_PER_ERROR * self._interpolation[:, row] / models.fine.spacing(self.k0)
            wide = self._slopes(models.fine, self.k0, _WIDENED)[:, row]
            error += _WIDENED * abs(wide - own * waves[:, row])
            error = error / abs(waves[:, row]) + models.law.factor * abs((own - other).imag)
        return Bounded.around(-own.imag / LIGHT_SPEED, error / LIGHT_SPEED)

    def radiated(self) -> Bounded:
        """Its square root has an error as a wave has."""
        own, other = (np.sqrt(abs(x[:, [self._ports]])) for x in (self._fine, self._coarse))
        error = np.maximum(
            self._errors_of(own, abs(own - other)), self.models.law.factor * abs(own - other)
        )
        share, blur = Bounded.size(own[:, 0], error[:, 0]), self._interpolation[:, self._ports]
        return Bounded(share.value**2, np.maximum(share.low**2 - blur, 0), share.high**2 + blur)

    def hemispheres(self) -> Iterator[Hemisphere]:
        for start in range(0, len(self.k0), _FREQUENCIES_AT_ONCE):
            yield from self._hemispheres(slice(start, start + _FREQUENCIES_AT_ONCE))

    def _hemispheres(self, batch: slice) -> Sequence[Hemisphere]:
        models, first = self.models, self._ports + self.models.drives.needs_radiated
        assert models.tabulation is not None
        fields = models.drives.scale * self._fine[batch, first:, None]
        table = models.tabulation.table(fields, self.frequency[batch], [""])
        found = [Hemisphere.of(table, row, np.ones(1)) for row in range(len(fields))]
        if not self.is_estimated:
            return found
        radiator = models.coarse.sweep.model.radiators[0]
        moved = replace(table, points=self._counterparts[batch] * LIGHT_SPEED / math.tau)
        fields = models.drives.scale * self._coarse[batch, first:, None]
        other = at_nodes_of(moved, radiator, fields)
        unseen = self._error - models.law.factor * self._change + self.approximation
        unseen += self._interpolation[:, first:].max(axis=1)
        errors = field_errors(table, other, models.law.factor, unseen[batch])
        return [
            replace(each, error=float(whole[0]), shape_error=float(shape[0]))
            for each, whole, shape in zip(found, *errors, strict=True)
        ]

    def peak_field(self) -> Bounded:
        from crossslot.analysis.field import peak_strengths

        def strengths(band: BandResponse, k0: Array) -> Array:
            model, cores = band.sweep.model, band.sweep.solutions.cores
            return peak_strengths(model, k0, [self.incident], cores, self.models.progress)[:, 0]

        own = strengths(self.models.fine, self.k0)
        if not self.is_estimated:
            return Bounded.around(own, 0)
        change = abs(own - strengths(self.models.coarse, self._counterparts))
        # A field at one point converges more slowly than S does.
        return Bounded.around(own, 2 * self.models.law.factor * change + own * self._error)
