"""Solving a model with large apertures without eliminating them, eq. (23)."""

from typing import NamedTuple

import numpy as np

from crossslot.assembly.model import Model, Response, Unknowns
from crossslot.assembly.reduction import SharedFunctions, shared_functions
from crossslot.constants import Array
from crossslot.network import ProjectedNetwork

# A label with fewer functions is left whole, and any other ends up with about this many.
_FEWEST_FUNCTIONS, _USUAL_SPAN = 60, 30
# Elimination is quicker than the usual rounds, unless it takes this many operations.
_WORTH_ITERATING, _USUAL_ROUNDS = 2e9, 6
_MOST_ROUNDS = 30
# Without a start, each aperture has this many of its lowest functions.
_FIRST_FUNCTIONS = 6
# A field's own error in energy is held to this share of the tolerance in S. Of that, or of the
# present error if that is more, a round may leave out the second share.
_RELATIVE, _LEFT_OUT = 0.3, 0.003
# An error this much smaller than the change from another level does not matter.
_OF_THE_CHANGE = 0.02


class Iterated(NamedTuple):
    """`error` is that of S, estimated from the currents that the `unknowns` leave."""

    response: Response
    unknowns: Unknowns
    error: float


def is_worth_iterating(model: Model) -> bool:
    if model.network.operations < _WORTH_ITERATING:
        return False
    large = shared_functions(model, _FEWEST_FUNCTIONS)
    usual = {label: _USUAL_SPAN for functions in large for label in functions.labels}
    return _USUAL_ROUNDS * model.network.operations_with(usual) < model.network.operations


def iterate(
    model: Model,
    k0: Array,
    tolerance: float,
    start: Unknowns | None,
    transposed: bool = False,
    other_level: Array | None = None,
) -> Iterated | None:
    """Each round solves the network within a few combinations of each aperture's functions, and
    adds those that the currents left over would drive. None if that does not reach `tolerance`.

    `start` are fields that resemble the solution, at any frequencies. `other_level` are the
    leaving waves of another model, at these.
    """
    large, count = shared_functions(model, _FEWEST_FUNCTIONS), len(model.plan.circuit.labels)
    sources = {element.source for element in model.network.elements}
    known = {source: source(k0) for source in sources if not hasattr(source, "applied")}
    spans = [_first_span(functions, start, tolerance) for functions in large]
    before = [np.zeros((len(functions.scale), 0)) for functions in large]
    for _ in range(_MOST_ROUNDS):
        reduced = ProjectedNetwork(
            model.network,
            {label: span for each, span in zip(large, spans, strict=True) for label in each.labels},
        )
        response, unknowns = model.solve_inside(k0, transposed, reduced, known)
        residuals = model.network.residuals(k0, unknowns, known, transposed)
        errors, relative = np.zeros(1), 0.0

        for i, functions in enumerate(large):
            fields = functions.scale * functions.columns(unknowns)
            steps, sizes = functions.columns(residuals) / functions.scale, functions.sizes(fields)
            energies = np.sum(abs(steps) ** 2, axis=0)
            errors = errors + energies.reshape(len(functions.labels), -1).sum(axis=0)
            own = float(np.mean(energies / sizes**2))
            if not np.isfinite(own):
                return None
            relative, loss = max(relative, own), _LEFT_OUT * own
            spans[i] = functions.span(
                (fields / sizes, 0.1 * loss + 1e-15),
                (np.hstack([before[i], steps / sizes]), loss + 1e-15),
            )
            before[i] = steps / sizes
        change = (
            abs(response.waves[:, :count] - other_level[:, :count]).max()
            if other_level is not None
            else 0.0
        )
        enough = max(tolerance, _OF_THE_CHANGE * change)
        if errors.max() < enough and relative < _RELATIVE * enough:
            return Iterated(response, unknowns, float(errors.max()))
    return None


def _first_span(functions: SharedFunctions, start: Unknowns | None, tolerance: float) -> Array:
    lowest = np.argsort(abs(np.log(functions.scale[:, 0])), kind="stable")[:_FIRST_FUNCTIONS]
    if start is None:
        return functions.span((np.equal.outer(np.arange(len(functions.scale)), lowest) * 1.0, 1e-9))
    fields = functions.scale * functions.columns(start)
    return functions.span((fields / functions.sizes(fields), _RELATIVE * tolerance / 10))
