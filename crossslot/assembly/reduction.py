"""The few combinations of an aperture's functions that a sweep needs, from solved frequencies."""

from collections import defaultdict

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


def reduced_spans(model: Model, solutions: Unknowns, loss: float) -> dict[Label, Array]:
    """For `ProjectedNetwork`. Apertures with one basis share their spans.

    About the share `loss` of a field's energy is lost, and S is wrong by about as much.
    """
    alike: dict[tuple[Basis, int, float], list[Label]] = defaultdict(list)
    bases = model.plan.rules(model.levels).bases
    for index, field in model.fields.items():
        start = 0
        for label in field.labels:
            if label.size >= _FEWEST_FUNCTIONS:
                alike[field.basis, start, bases[index].needs.wavenumber].append(label)
            start += label.size
    spans = {}
    for (basis, start, k), labels in alike.items():
        fields = np.hstack([frequency for label in labels for frequency in solutions[label]])
        span = _span(basis, slice(start, start + len(fields)), fields, k, loss)
        if span.shape[1] < 0.8 * len(span):
            spans.update(dict.fromkeys(labels, span))
    return spans


def _span(basis: Basis, chosen: slice, fields: Array, k: float, loss: float) -> Array:
    """Of the `chosen` functions. Inductive and capacitive ones stay apart, since their mixtures
    would have false resonances."""
    modes, shares = basis.modes, basis.mixture[:, chosen] ** 2
    kc = np.maximum(modes.kc, k)
    scale = np.sqrt(np.where(modes.is_te, kc / k, k / kc) @ shares)[:, None]
    weighted = scale * fields
    energies = np.sum(abs(weighted) ** 2, axis=0)
    weighted /= np.sqrt(energies + _WEAK_FIELD * energies.max() + 1e-300)
    is_te, is_low = (mask @ shares > 0.999 for mask in (modes.is_te, modes.kc < _RESONANT * k))
    columns = [np.eye(len(fields))[:, is_low]]
    for kind in (is_te & ~is_low, ~is_te & ~is_low):
        strengths, patterns = np.linalg.eigh((weighted[kind] @ weighted[kind].conj().T).real)
        is_needed = strengths > loss * fields.shape[1]
        columns.append(np.zeros((len(fields), int(is_needed.sum()))))
        columns[-1][kind] = patterns[:, is_needed] / scale[kind]
    return np.hstack(columns)
