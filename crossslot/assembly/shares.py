"""The share of each aperture and region in the difference between two models' S, eq. (17)."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from crossslot.apertures import Basis
from crossslot.apertures.basis import RitzModes
from crossslot.assembly.model import Model, Unknowns
from crossslot.assembly.symmetry import Node
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Label, Wave
from crossslot.sections import IDENTITY, Modes


def error_shares(
    coarse: Model, fine: Model, k0: Array, adjoint: Unknowns, solution: Unknowns, entries: Array
) -> dict[Node, Array]:
    """`[F, E]` each; they sum to the coarse S less the fine one, in the `entries` `[to/from, E]`.

    `adjoint` is the coarse model's, and `solution` the fine one's.
    """
    driven, column = np.unique(entries[1], return_inverse=True)
    carried = _carried_over(coarse, fine, {key: x[..., driven] for key, x in solution.items()})
    residuals = coarse.network.residuals(k0, carried)
    shares: dict[Node, Array] = defaultdict(lambda: np.zeros((len(k0), entries.shape[1]), complex))
    for label, owners in _owners(coarse):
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


def _carried_over(coarse: Model, fine: Model, solution: Unknowns) -> Unknowns:
    """The fine solution in the coarse model's unknowns. Those that have no counterpart stay 0."""
    carried: Unknowns = {}
    for index, field in coarse.fields.items():
        theirs = fine.fields[index]
        values = np.concatenate([solution[label] for label in theirs.labels], axis=1)
        if field.basis is not theirs.basis:
            values = _field_transfer(field.basis, theirs.basis) @ values
        ends = np.cumsum([label.size for label in field.labels[:-1]], dtype=int)
        carried.update(zip(field.labels, np.split(values, ends, axis=1), strict=True))
    ours, theirs_by_link = (_link_modes(model) for model in (coarse, fine))
    for (name, _), values in solution.items():
        if isinstance(name, Wave) and name.link in ours:
            modes, other = ours[name.link], theirs_by_link[name.link]
            moved = values if modes is other else _wave_transfer(modes, other) @ values
            carried[Label(name, len(modes))] = moved
    return carried


def _link_modes(model: Model) -> dict[Hashable, Modes]:
    return {link: modes for built in model.regions.values() for link, modes in built.modes.items()}


@kept(256)
def _field_transfer(coarse: Basis, fine: Basis) -> Array:
    return coarse.transfer_from(fine)


@kept(256)
def _wave_transfer(coarse: Modes, fine: Modes) -> Array:
    """True modes are known by their names. Between Ritz vectors, the current is projected."""
    if not (isinstance(fine, RitzModes) and fine.has_layers and len(coarse)):
        return np.asarray(np.array(coarse.names, str)[:, None] == np.array(fine.names, str), float)
    roots = [modes.kc ** np.where(modes.is_te, 0.5, -0.5) for modes in (coarse, fine)]
    overlap = fine.overlap(coarse, IDENTITY)
    return np.asarray(overlap * roots[1] / roots[0][:, None])
