"""Volumes fused into solids, one filling at a time."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from crossslot.sections.outline import RELATIVE_TOLERANCE
from crossslot.space.boundary.clashes import clashes
from crossslot.space.boundary.faces import Face, faces_of
from crossslot.space.boundary.flats import merged_flats
from crossslot.space.boundary.sewing import Shell, sewn_solids
from crossslot.space.boundary.walls import Swept, section_size
from crossslot.space.volumes import Duct

# Points are the same if they lie within this share of a section's size.
_SAME = 1e-6


class Fused(NamedTuple):
    """The `solids` of each permittivity, as their shells. Faces meet within the `slack`. Volumes
    that clash stay `apart`."""

    solids: dict[complex, list[list[Shell]]]
    slack: float
    apart: list[tuple[Swept, Swept]]


def fused(given: Iterable[Swept], misfit: float) -> Fused:
    """They are joined in flat faces, which may miss each other by the `misfit`."""
    # Rounding leaves a trace of a guide that its neighbours fill.
    volumes = [each for each in given if _length(each) > RELATIVE_TOLERANCE * section_size(each)]
    if not volumes:
        return Fused({}, 0.0, [])
    usual = _SAME * max(map(section_size, volumes))
    finest = min(usual, min(map(_length, volumes)) / 10)
    slack = finest + 2 * misfit
    pairs = list(clashes(volumes, usual + 2 * misfit))
    faces: dict[tuple[int, complex], list[Face]] = defaultdict(list)
    for volume, batch in zip(volumes, _batches(len(volumes), pairs), strict=True):
        for permittivity, some in faces_of(volume, min(finest, _SAME * section_size(volume))):
            if permittivity is not None:
                faces[batch, permittivity] += some
    solids: dict[complex, list[list[Shell]]] = defaultdict(list)
    for (_, permittivity), some in faces.items():
        solids[permittivity] += sewn_solids(merged_flats(some, slack), slack)
    return Fused(solids, slack, [(volumes[j], volumes[i]) for i, j in pairs])


def _length(volume: Swept) -> float:
    return volume.stop - volume.start if isinstance(volume, Duct) else section_size(volume)


def _batches(total: int, pairs: list[tuple[int, int]]) -> list[int]:
    """The lowest numbers that differ within each pair."""
    batches: list[int] = []
    for volume in range(total):
        taken = {batches[earlier] for later, earlier in pairs if later == volume}
        batches.append(next(each for each in count() if each not in taken))
    return batches
