"""The few combinations of an aperture's functions that a sweep needs, from solved frequencies."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import Basis
from crossslot.assembly.model import Model, Unknowns
from crossslot.constants import Array
from crossslot.network import Label

# A smaller group of unknowns is left whole.
_FEWEST_FUNCTIONS = 10
# Modes with kc below this many k may resonate between the solved frequencies, and all stay.
_RESONANT = 2.0
# Fields that are this much weaker than the strongest in energy count for less than the others.
_WEAK_FIELD = 1e-4
_ROUNDING = 1e-14


@dataclass(frozen=True)
class SharedFunctions:
    """Functions of one basis, which stand under each of the `labels`. Times `scale`, their
    coefficients have squares that sum to about the stored energy."""

    labels: list[Label]
    scale: Array
    is_te: Array
    is_low: Array

    @classmethod
    def of(cls, labels: list[Label], basis: Basis, start: int, k: float) -> "SharedFunctions":
        modes = basis.modes
        kc = np.maximum(modes.kc, k)
        by_mode = np.array([np.where(modes.is_te, kc / k, k / kc), modes.is_te, kc < _RESONANT * k])
        admittance, te, low = basis.means(by_mode)[:, start : start + labels[0].size]
        return cls(labels, np.sqrt(admittance)[:, None], te > 0.999, low > 0.999)

    def columns(self, unknowns: Unknowns) -> Array:
        """One for each label, frequency and drive."""
        return np.hstack([frequency for label in self.labels for frequency in unknowns[label]])

    def sizes(self, fields: Array) -> Array:
        """Of scaled `fields`, to measure each one's error against."""
        energies = np.sum(abs(fields) ** 2, axis=0)
        return np.asarray(np.sqrt(energies + _WEAK_FIELD * energies.max() + 1e-300))

    def span(self, *fields_and_losses: tuple[Array, float]) -> Array:
        """Of the low modes, and of each set of scaled fields but for a mean energy `loss`.
        Inductive and capacitive functions stay apart, since mixtures have false resonances."""
        columns = []
        for is_kind in (self.is_te, ~self.is_te):
            low, kind = np.flatnonzero(is_kind & self.is_low), is_kind & ~self.is_low
            columns.append(np.equal.outer(np.arange(len(kind)), low) * 1.0)
            found = np.zeros((kind.sum(), 0))
            for fields, loss in fields_and_losses:
                rest = np.hstack([fields[kind].real, fields[kind].imag])
                rest -= found @ (found.T @ rest)
                found = np.hstack([found, _principal(rest, loss * fields.shape[1])])
            columns.append(np.zeros((len(kind), found.shape[1])))
            columns[-1][kind] = found / self.scale[kind]
        return np.hstack(columns)


def shared_functions(model: Model, fewest: int) -> list[SharedFunctions]:
    """Under all labels with at least the `fewest` functions."""
    alike: dict[tuple[Basis, int, float], list[Label]] = defaultdict(list)
    bases = model.plan.rules(model.levels).bases
    for index, field in model.fields.items():
        start = 0
        for label in field.labels:
            if label.size >= fewest:
                alike[field.basis, start, bases[index].needs.wavenumber].append(label)
            start += label.size
    return [SharedFunctions.of(labels, *key) for key, labels in alike.items()]


def reduced_spans(model: Model, solutions: Unknowns, loss: float) -> dict[Label, Array]:
    """For `ProjectedNetwork`. Apertures with one basis share their spans.

    About the share `loss` of a field's energy is lost, and S is wrong by about as much.
    """
    spans = {}
    for functions in shared_functions(model, _FEWEST_FUNCTIONS):
        fields = functions.scale * functions.columns(solutions)
        span = functions.span((fields / functions.sizes(fields), loss))
        if span.shape[1] < 0.8 * len(span):
            spans.update(dict.fromkeys(functions.labels, span))
    return spans


def _principal(columns: Array, least: float) -> Array:
    """The orthonormal directions that hold more than this of the columns' summed squares."""
    is_wide = columns.shape[1] > len(columns)
    energies, vectors = np.linalg.eigh(columns @ columns.T if is_wide else columns.T @ columns)
    vectors = vectors[:, energies > max(least, _ROUNDING * energies.max(initial=0))]
    return np.asarray(vectors if is_wide else np.linalg.qr(columns @ vectors[:, ::-1])[0])
