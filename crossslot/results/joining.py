"""One result from those of consecutive parts of a sweep."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from crossslot.results.result import Result

Part = TypeVar("Part")

_BY_FREQUENCY = ("frequency", "s", "error", "propagation", "impedance", "radiation")


def joined(parts: Sequence[Result]) -> Result:
    worst = max(parts, key=lambda part: part.error.max())
    powers = [part.power for part in parts]
    # Parts tell of the same things with other figures; each kind of warning is given once.
    warnings = {text.partition(", in which")[0]: text for part in parts for text in part.warnings}
    return replace(
        _concatenated(parts, _BY_FREQUENCY),
        power=_concatenated(powers, list(vars(powers[0]))),
        far_field=_concatenated([part.far_field for part in parts], ("e_theta", "e_phi")),
        apertures=_concatenated([part.apertures for part in parts], ("amplitudes",)),
        absorbed=_concatenated([part.absorbed for part in parts], ("shares",)),
        sensitivity=_concatenated([part.sensitivity for part in parts], ("s", "error")),
        peak_fields=_concatenated(
            [part.peak_fields for part in parts if part.peak_fields] or [None],
            ("points", "strengths"),
        ),
        limiting_block=worst.limiting_block,
        warnings=tuple(warnings.values()),
        solves=sum(part.solves for part in parts),
        level=max(part.level for part in parts),
    )


def _concatenated(parts: Sequence[Part], names: Sequence[str]) -> Part:
    """The first of these dataclasses, with the arrays of these `names` from all; None stays."""
    if parts[0] is None:
        return parts[0]
    arrays = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in names
        if getattr(parts[0], name) is not None
    }
    return replace(parts[0], **arrays)  # type: ignore[type-var]
