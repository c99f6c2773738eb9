"""A request for a resonant slot array, and the netlist that holds its sizes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.netlist import Netlist, parse_netlist
from crossslot.synthesis.draft import decimals_for, parameter_lines, picked
from crossslot.synthesis.guide import C0, Guide
from crossslot.synthesis.tapers import Taper

# The side lobes may lie this far above those of the taper.
_ALLOWED_DB = 1.0


@dataclass(frozen=True)
class ArrayRequest:
    """Slots are `width` wide, and all walls `thickness` thick."""

    guide: Guide
    frequency: float
    slots: int
    taper: Taper
    width: float
    thickness: float
    return_loss: float
    rows: int = 1
    has_round_ends: bool = False

    @property
    def wavelength(self) -> float:
        return C0 / self.frequency

    @property
    def pitch(self) -> float:
        return self.guide.wavelength(self.frequency) / 2

    @property
    def row_pitch(self) -> float:
        return self.guide.width + self.thickness

    @property
    def feed(self) -> Guide:
        """The crossing guide, whose half wavelength is the rows' pitch."""
        width = 1 / math.sqrt(4 / self.wavelength**2 - 1 / self.row_pitch**2)
        return Guide(round(width, self.decimals), self.guide.height)

    @property
    def decimals(self) -> int:
        return decimals_for(self.wavelength / 2e4)

    @property
    def sides(self) -> Array:
        """Of the centre line, for each slot of a row."""
        return (-1.0) ** np.arange(1, self.slots + 1)

    def centres(self, offsets: Array) -> Array:
        """x + j y, for `offsets` `[rows, slots]`."""
        x, y = (np.arange(count) - (count - 1) / 2 for count in (self.slots, self.rows))
        return np.asarray(
            self.pitch * x + 1j * (self.row_pitch * y[:, None] + self.sides * offsets)
        )

    def slot(self, length: str) -> str:
        length = f'"{length}"' if "," in length else length
        if self.has_round_ends:
            return f"{{shape: slot, length: {length}, width: width}}"
        return f"{{shape: rect, width: {length}, height: width}}"

    def suffix(self, row: int, slot: int) -> str:
        """Of a slot's parameters; both are counted from 0."""
        return f"{row + 1}_{slot + 1}" if self.rows > 1 else str(slot + 1)

    def head(self, values: dict[str, float | str], notes: dict[str, str]) -> str:
        """The parameters and sections that all of its netlists have, and further ones."""
        fixed = {"width": self.width, "thickness": self.thickness}
        feed = f"\n  feed: {self.feed.text}" if self.rows > 1 else ""
        notes = notes | {"width": "Of each slot, and of each wall"}
        return (
            f"parameters:\n{parameter_lines(fixed | values, notes)}\n\n"
            f"sections:\n  guide: {self.guide.text}{feed}"
        )


class Couplers(NamedTuple):
    """The inclined slots that feed the rows; angles are degrees from the feed's axis."""

    angles: Array
    lengths: Array


def array_netlist(
    request: ArrayRequest, offsets: Array, lengths: Array, couplers: Couplers | None
) -> Netlist:
    """`offsets` and `lengths` are `[rows, slots]`."""
    values: dict[str, float | str] = {"pitch": round(request.pitch, request.decimals + 1)}
    notes = {"pitch": "Half a guide wavelength"}
    for kind, sizes in (("x", offsets), ("l", lengths)):
        for (row, slot), size in np.ndenumerate(sizes.round(request.decimals)):
            values[kind + request.suffix(row, slot)] = size
    by_row = "; x2_5 is the fifth of the second row" * bool(couplers)
    notes["x" + request.suffix(0, 0)] = (
        f"Offsets, to either side of the centre line in turn{by_row}"
    )
    notes["l" + request.suffix(0, 0)] = "Lengths, from end to end"
    if couplers:
        values["row_pitch"] = round(request.row_pitch, 10)
        values |= {f"a{i}": size for i, size in enumerate(couplers.angles.round(3), 1)}
        sizes = couplers.lengths.round(request.decimals)
        values |= {f"c{i}": size for i, size in enumerate(sizes, 1)}
        notes["row_pitch"] = "Half a wavelength of the feed"
        notes["a1"] = "The feeding slots: angles, to either side of the feed's axis in turn"
        notes["c1"] = "Their lengths"
    count = f"{request.rows} rows of " * bool(couplers) + str(request.slots)
    frequency, reach = request.frequency, 0.16 / (request.slots + request.rows)
    step = float(f"{reach * frequency / 5:.1g}")
    return parse_netlist(f"""\
title: Resonant array of {count} slots at {frequency:g} GHz, with a {request.taper.name} taper

{request.head(values, notes)}

sweep: {{start: {frequency - 5 * step:.12g}, stop: {frequency + 5 * step:.12g}, points: 11}}
accuracy: {0.005 if couplers else 0.002}

{_planar(request) if couplers else _row(request)}

far_field: {{theta: {{start: -90, stop: 90, step: {_angle_step(request)}}}, phi: [0, 90]}}

specifications:
{_specifications(request)}
""")


def _slots(request: ArrayRequest, row: int, indent: int) -> str:
    offsets, lengths = (
        picked([kind + request.suffix(row, slot) for slot in range(request.slots)]) for kind in "xl"
    )
    lines = [
        "slots:",
        f"  repeat: {request.slots}",
        f"  section: {request.slot(lengths)}",
        f'  at: [(i - {(request.slots + 1) / 2:g})*pitch, "(-1)^i * {offsets}"]',
    ]
    return "\n".join(" " * indent + line for line in lines)


def _guides(request: ArrayRequest) -> str:
    return f"""\
blocks:
  array:
    type: slotted-guide
    section: guide
    thickness: thickness
    length: {request.slots}*pitch   # each end lies a quarter of a guide wavelength from a slot"""


def _row(request: ArrayRequest) -> str:
    return f"""\
{_guides(request)}
{_slots(request, 0, 4)}
  end: {{type: short, section: guide}}

connections:
  - [array, end]

ports: {{in: array.1}}"""


def _planar(request: ArrayRequest) -> str:
    rows, middle = request.rows, (request.rows + 1) / 2
    along = "pitch/2" if request.slots % 2 else "0"
    guides = "\n".join(
        f"""\
      row{i}:
        at: [0, {i - middle:g}*row_pitch]
{_slots(request, i - 1, 8)}
        branches:
          feed:
            wall: bottom
            section: {request.slot(f"c{i}")}
            at: [{along}, 0]
            angle: 90 {"+-"[i % 2]} a{i}"""
        for i in range(1, rows + 1)
    )
    angles, lengths = (picked([f"{kind}{i + 1}" for i in range(rows)]) for kind in "ac")
    return f"""\
{_guides(request)}
    guides:
{guides}
  end: {{type: short, section: guide, repeat: {2 * rows}}}
  passage:
    repeat: {rows}
    chained: false
    type: line
    section: {request.slot(lengths)}
    length: thickness
  # The feed runs across beneath the rows. Its short lies half a wavelength from the last slot.
  step: {{type: step, from: guide, to: feed}}
  feed:
    type: tee
    section: feed
    length: {rows}*row_pitch
    branches:
      slot:
        repeat: {rows}
        wall: top
        section: {request.slot(lengths)}
        at: [(i - {middle:g})*row_pitch, 0]
        angle: -(-1)^i * {angles}
  stub: {{type: line, section: feed, length: row_pitch/2}}
  feed_end: {{type: short, section: feed}}

connections:
  - [step, feed, stub, feed_end]
  - {{repeat: {rows}, chain: [feed.slot.$i, passage.$i, array.row$i.feed]}}
  - {{repeat: {rows}, chain: [end.$i, array.row$i.1]}}
  - {{repeat: {rows}, chain: [end.$(i + {rows}), array.row$i.2]}}

ports: {{in: step.1}}"""


def _angle_step(request: ArrayRequest) -> float:
    return 0.5 if max(request.slots, request.rows) <= 16 else 0.2


def _specifications(request: ArrayRequest) -> str:
    at = f"from: {request.frequency:.12g}, to: {request.frequency:.12g}"
    lines = [f"  - {{name: match, return_loss: in, above: {request.return_loss:g}, {at}}}"]
    amplitudes = request.taper.amplitudes(request.rows, request.slots)
    planes = (0, "along", request.pitch), (1, "across", request.row_pitch)
    for axis, name, pitch in planes[: 1 + (request.rows > 1)]:
        level = request.taper.side_lobes(amplitudes.sum(axis), pitch / request.wavelength, not axis)
        if math.isfinite(level):
            bound = f"phi: {90 * axis}, below: {level + _ALLOWED_DB:g}"
            lines.append(f"  - {{name: side lobes {name}, side_lobe_level: in, {bound}, {at}}}")
    return "\n".join(lines)
