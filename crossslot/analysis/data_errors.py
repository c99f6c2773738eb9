"""Errors that no level shows: of approximate models, unfinished iterations and uncertain data."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.solutions import Solutions
from crossslot.assembly import Model
from crossslot.constants import Array
from crossslot.errors import Place, Problem

_NEGLIGIBLE, _AT_ONCE = 1e-10, 64


def unfinished_iterations(model: Model) -> Iterator[Problem]:
    """A warning for each block whose reduced-order model did not reach its tolerance."""
    shortfalls = {at.owner: each.shortfall for at, each in model.regions.items() if each.shortfall}
    for block, shortfall in shortfalls.items():
        yield Problem(
            f"the reduced-order model of the block '{block}' did not converge, which adds "
            f"{shortfall:.1e} to the estimated error; a narrower sweep helps",
            model.plan.circuit.places.get(block, Place()),
        )


def edge_loss_error(model: Model) -> float:
    """The share of the loss at its apertures' edges that may be wrong; 0 if it has none."""
    levels = [each.basis.level for each in model.fields.values()]
    if not levels or all(math.isinf(conductivity) for conductivity, _ in model.plan.circuit.metals):
        return 0.0
    from crossslot.solvers.losses.resolution import EDGE_ERROR

    return EDGE_ERROR(min(levels))


def approximation_errors(model: Model, k0: Array, cores: Cores) -> dict[str, Array]:
    """`[F]` by block: that of its model, and that of its data. A change of a part's S acts on the
    waves that enter it, and on their adjoints; so a resonance magnifies it."""
    errors: dict[str, Array] = defaultdict(lambda: np.zeros(len(k0)))
    doubtful = {}
    for region, solver in model.plan.solvers.items():
        if own := solver.model_error + model.regions[region].shortfall:
            errors[region.owner] += own
        if (error := solver.data_error(k0)) is not None:
            doubtful[region] = error
    indices = np.flatnonzero(sum(doubtful.values(), np.zeros(len(k0))) > _NEGLIGIBLE)
    for batch in np.array_split(indices, len(indices) // _AT_ONCE + 1) if len(indices) else ():
        solutions = Solutions(model, k0, cores, 1e-4)
        solutions.keep(batch)
        both = solutions.unknowns(batch), solutions.adjoint(batch)
        for region, error in doubtful.items():
            labels = [
                label for element in model.regions[region].elements for label in element.labels
            ]
            sizes = [
                np.linalg.norm(np.hstack([each[label] for label in labels]), axis=1).max(axis=1)
                for each in both
            ]
            errors[region.owner][batch] += error[batch] * sizes[0] * sizes[1]
    return errors
