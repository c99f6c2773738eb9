"""Side lobes outside the beam's own plane.

The main beam crosses other planes too: a pencil's flank its neighbours, and a fan nearly all. So it
is followed from plane to plane, and whatever it does not reach is a side lobe.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.results import cuts

# A lobe needs this dip before it; a fan beam ripples by less.
DIP_DB = 1.0
# Between planes that lie further apart than the beam is wide, its crest falls by less than this.
STEEPEST_CREST_DB = 10.0


class _Lobe(NamedTuple):
    """The highest of a plane that runs `along` a unit vector: its `level`, and in sines of theta
    its `top` and its `ends`."""

    along: complex
    level: float
    top: float
    ends: tuple[float, float]

    @classmethod
    def of(cls, cut: cuts.Cut, levels: Array) -> "_Lobe":
        values = cut.of(levels)
        angle, level = cuts.summit(cut.angles, values, int(np.argmax(values)))
        sines = np.sin(np.radians(cut.angles))
        lobe = sines[cuts.main_lobe(values, DIP_DB)]
        low = lobe.min() if lobe.min() > sines.min() else -math.inf
        high = lobe.max() if lobe.max() < sines.max() else math.inf
        along = cmath.rect(1, math.radians(cut.phi))
        return cls(along, level, math.sin(math.radians(angle)), (low, high))

    @property
    def place(self) -> complex:
        """u + j v."""
        return self.top * self.along

    def continues(self, place: complex, heading: complex) -> bool:
        """Whether it lies at the theta of that place, or straight ahead of it."""
        start, step = place / self.along, heading / self.along
        sines = [math.copysign(abs(start), start.real)]
        if abs(step.imag) > 1e-9 * abs(step):
            sines.append(start.real - start.imag * step.real / step.imag)
        return any(self.ends[0] <= each <= self.ends[1] for each in sines)


def highest_off_plane(levels: Array, own: cuts.Cut, planes: Sequence[cuts.Cut]) -> float:
    """In the dB of `levels` `[theta, phi]`; the beam's `own` plane may be among the `planes`."""
    turns = {cut: round(cut.phi - own.phi, 6) % 180 for cut in planes}
    others = sorted((cut for cut in planes if turns[cut]), key=turns.__getitem__)
    beam, lobes = _Lobe.of(own, levels), [_Lobe.of(cut, levels) for cut in others]
    main = {*_followed(beam, lobes), *_followed(beam, lobes[::-1])}
    beside = (cuts.highest_side_lobe(cut.angles, cut.of(levels), DIP_DB) for cut in others)
    return max([*beside, *(lobe.level for lobe in lobes if lobe not in main)], default=-math.inf)


def _followed(beam: _Lobe, lobes: Sequence[_Lobe]) -> Iterator[_Lobe]:
    """At first a crest may run across the beam's plane, or towards the next plane but one."""
    last, lowest = beam, beam.level
    headings = [1j * beam.along, *(each.place - beam.place for each in lobes[1:2])]
    for lobe in lobes:
        step = lobe.place - last.place
        is_near = abs(step) < (beam.ends[1] - beam.ends[0]) / 2
        is_gentle = is_near or lobe.level > last.level - STEEPEST_CREST_DB
        is_in_line = any(lobe.continues(last.place, heading) for heading in headings)
        if lobe.level > lowest + DIP_DB or not (is_gentle and is_in_line):
            return
        yield lobe
        last, lowest = lobe, min(lowest, lobe.level)
        headings = [step if abs(step) > 1e-6 else 1j * lobe.along]
