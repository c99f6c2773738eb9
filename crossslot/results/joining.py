"""One result from those of consecutive parts of a sweep, and a part of one result."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from crossslot.constants import Array
from crossslot.results.hemisphere import BY_POINT, resampled
from crossslot.results.panels import Panels
from crossslot.results.result import Extremes, PatternTable, Power, Result

# The arrays whose first axis is the sweep: the result's own, and those of each of its groups.
_OWN = ("frequency", "s", "error", "propagation", "impedance", "radiation")
_OF_GROUPS = {
    "power": [each.name for each in fields(Power)],
    "far_field": ["e_theta", "e_phi", "error"],
    "apertures": ["amplitudes"],
    "absorbed": ["shares"],
    "sensitivity": ["s", "error"],
}


def at_points(result: Result, points: Sequence[int] | Array) -> Result:
    """The result at these points of its sweep alone."""
    return _along_the_sweep([result], lambda arrays: arrays[0][points])


def joined(parts: Sequence[Result]) -> Result:
    worst = max(parts, key=lambda part: part.error.max())
    # Parts tell of the same things with other figures; each kind of warning is given once.
    warnings = {text.partition(", in which")[0]: text for part in parts for text in part.warnings}
    peaks = [part.peak_fields for part in parts if part.peak_fields]
    return replace(
        _along_the_sweep(parts, np.concatenate),
        peak_fields=_combined(peaks or [None], ("points", "strengths"), np.concatenate),
        pattern=joined_tables([part.pattern for part in parts if part.pattern]),
        extremes=_joined_extremes([part.extremes for part in parts if part.extremes]),
        limiting_block=worst.limiting_block,
        warnings=tuple(warnings.values()),
        solves=sum(part.solves for part in parts),
        level=max(part.level for part in parts),
    )


def _along_the_sweep(parts: Sequence[Result], combine: Callable[[list[Array]], Array]) -> Result:
    groups = {
        group: _combined([getattr(part, group) for part in parts], names, combine)
        for group, names in _OF_GROUPS.items()
    }
    return replace(_combined(parts, _OWN, combine), **groups)


def _combined(
    parts: Sequence[Any], names: Sequence[str], combine: Callable[[list[Array]], Array]
) -> Any:
    """The first of these dataclasses, with the arrays of these `names` from all; None stays."""
    if parts[0] is None:
        return None
    arrays = {
        name: combine([getattr(part, name) for part in parts])
        for name in names
        if getattr(parts[0], name) is not None
    }
    return replace(parts[0], **arrays)


def joined_tables(tables: Sequence[PatternTable]) -> PatternTable | None:
    """Each gets as many nodes as the finest, and keeps the drives that all have."""
    drives = tuple(
        name for x in tables[:1] for name in x.drives if all(name in y.drives for y in tables)
    )
    if not drives:
        return None
    alpha = np.degrees(Panels(max(len(table.alpha) for table in tables)).nodes)
    betas = [[Panels.with_nodes(row) for row in table.beta] for table in tables]
    count, panels = np.max(
        [(x.count, len(x.widths)) for own in betas for x in own], axis=0
    ).tolist()
    alike = []
    for table, own in zip(tables, betas, strict=True):
        beta = np.degrees([Panels(count, each.breaks).split_into(panels).nodes for each in own])
        kept, wider = list(map(table.drives.index, drives)), replace(table, alpha=alpha, beta=beta)
        e_x, e_y = resampled(table, wider)[:, :, kept]
        alike.append(replace(wider, drives=drives, e_x=e_x, e_y=e_y, error=table.error[:, kept]))
    return _combined(alike, BY_POINT, np.concatenate)


def _joined_extremes(parts: Sequence[Extremes]) -> Extremes | None:
    """The worst of each subject, whose name begins with 'lowest' or 'highest'."""
    rows: dict[str, list[Array]] = {}
    for part in parts:
        table = np.column_stack([part.at, part.value, part.low, part.high])
        for subject, row in zip(part.subjects, table, strict=True):
            rows.setdefault(subject, []).append(row)
    found = []
    for subject, own in rows.items():
        (at, *figures), pick = (
            np.transpose(own),
            np.argmin if "lowest" in subject[:6] else np.argmax,
        )
        found.append([at[pick(figures[0])], *(each[pick(each)] for each in figures)])
    return Extremes(tuple(rows), *np.transpose(found)) if rows else None
