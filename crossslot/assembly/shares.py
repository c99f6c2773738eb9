"""The share of each aperture and region in the difference between two models' S, eq. (17)."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from crossslot.apertures.basis import RitzModes
from crossslot.assembly.model import Model, Unknowns
from crossslot.assembly.symmetry import Node
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Label, Wave
from crossslot.network.elements import by_label
from crossslot.sections import IDENTITY, Modes
from crossslot.sections.modes import same_names
from crossslot.solvers.waves import Waves


def error_shares(
    coarse: Model, fine: Model, k0: Array, adjoint: Unknowns, solution: Unknowns, entries: Array
) -> dict[Node, Array]:
    """`[F, E]` each; they sum to the fine S less the coarse one, in the `entries` `[to/from, E]`.

    The coarse `solution` leaves residuals in the fine equations, which the fine `adjoint` weighs.
    """
    driven, column = np.unique(entries[1], return_inverse=True)
    carried = _carried_over(fine, coarse, k0, {key: x[..., driven] for key, x in solution.items()})
    residuals = fine.network.residuals(k0, carried)
    shares: dict[Node, Array] = defaultdict(lambda: np.zeros((len(k0), entries.shape[1]), complex))
    for label, owners in _owners(fine):
        share = np.sum(adjoint[label][..., entries[0]] * residuals[label][..., column], axis=1)
        for owner in owners:
            shares[owner] += share / len(owners)
    return dict(shares)


def _owners(model: Model) -> Iterator[tuple[Label, list[Node]]]:
    """An aperture answers for its own rows. A region answers for the rest of its rows, unless it
    only follows its apertures."""
    in_apertures = {label: index for index, field in model.fields.items() for label in field.labels}
    for label, index in in_apertures.items():
        yield label, [index]
    for region, built in model.regions.items():
        owners: dict[Label, list[Node]] = {}
        for element in built.elements:
            touched = [in_apertures[label] for label in element.labels if label in in_apertures]
            followed: list[Node] = [*(touched or (each.index for each in region.apertures))]
            for label in (label for label in element.labels if label not in in_apertures):
                owners[label] = [region] if region in model.plan.group_of else followed
        yield from owners.items()


def carried_fields(target: Model, origin: Model, solution: Unknowns) -> Unknowns:
    """The aperture fields of the `origin`'s solution, in the `target`'s functions."""
    carried: Unknowns = {}
    for index, field in target.fields.items():
        theirs = origin.fields[index]
        values = np.concatenate([solution[label] for label in theirs.labels], axis=1)
        if field.basis is not theirs.basis:
            values = field.basis.carried(theirs.basis, values)
        carried.update(by_label(field.labels, values))
    return carried


def _carried_over(target: Model, origin: Model, k0: Array, solution: Unknowns) -> Unknowns:
    """The `origin`'s solution in the `target`'s unknowns. Those that have no counterpart stay 0."""
    carried = carried_fields(target, origin, solution)
    new, old = (waves_by_link(model) for model in (target, origin))
    for (name, _), values in solution.items():
        if isinstance(name, Wave) and name.link in new:
            waves = new[name.link]
            carried[Label(name, len(waves))] = _carried_waves(waves, old[name.link], k0, values)
    for region, built in target.regions.items():
        for name, ours in built.functions.items():
            theirs = origin.regions[region].functions[name]
            carried[Label(name, ours.size)] = ours.carried(
                theirs, solution[Label(name, theirs.size)]
            )
    return carried


def waves_by_link(model: Model) -> dict[Hashable, Waves]:
    return {link: waves for built in model.regions.values() for link, waves in built.waves.items()}


def _carried_waves(target: Waves, origin: Waves, k0: Array, values: Array) -> Array:
    """True modes are known by their names. Between Ritz vectors, the current is projected."""
    if target.modes is origin.modes:
        return values
    if not isinstance(origin.modes, RitzModes) or origin.modes.is_true.all():
        return np.asarray(same_names(target.modes, origin.modes) @ values)
    new, old = (np.sqrt(waves.admittance(k0))[:, :, None] for waves in (target, origin))
    return np.asarray(_products(target.modes, origin.modes) @ (old * values) / new)


@kept(256)
def _products(target: Modes, origin: RitzModes) -> Array:
    return origin.overlap(target, IDENTITY)
