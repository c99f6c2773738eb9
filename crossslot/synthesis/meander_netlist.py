"""A request for a tapered meander antenna, and the netlist that holds its sizes."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.netlist import Netlist, parse_netlist
from crossslot.synthesis.draft import decimals_for, parameter_lines, picked
from crossslot.synthesis.guide import Guide
from crossslot.synthesis.tapers import Taper


@dataclass(frozen=True)
class MeanderRequest:
    """Each `run` of guide has a pair of crossed slots, `spacing` apart, in its narrow wall. The
    runs lie `pitch` apart. `load` is the share of the power that may be left at the end, and
    `side_lobes` their highest level in dB. `plates` are their gap, length, flare and mouth; they
    stop a cross-polar lobe that no taper would."""

    guide: Guide
    band: tuple[float, float]
    pairs: int
    taper: Taper
    load: float
    side_lobes: float
    run: float
    pitch: float
    spacing: float
    arm: float
    thickness: float
    plates: tuple[float, ...]

    @property
    def frequency(self) -> float:
        return sum(self.band) / 2

    @property
    def longest_span(self) -> float:
        """A little less than that at which a cross meets its neighbour, a plate or an edge."""
        room = min(self.spacing, self.guide.height, self.plates[0] - self.spacing)
        return 0.99 * (math.sqrt(2) * room - self.arm)


def meander_netlist(request: MeanderRequest, spans: Array, paths: Array) -> Netlist:
    """`paths` are how much further the wave travels to each pair than on even runs."""
    decimals, count = decimals_for(request.guide.width / 2e3), len(spans)
    names = {"s": [f"s{i + 1}" for i in range(count)], "t": [f"t{i}" for i in range(1, count)]}
    values = {key: getattr(request, key) for key in ("run", "pitch", "spacing", "arm", "thickness")}
    values |= dict(zip(("gap", "plates", "flare", "mouth"), request.plates, strict=True))
    for kind, sizes in zip("st", (spans, np.diff(paths) / 2), strict=True):
        values |= dict(zip(names[kind], (sizes.round(decimals) + 0.0).tolist(), strict=True))
    notes = {
        "s1": "The span of each pair's crosses, which sets its amplitude",
        "t1": "How far each turn is moved outwards, which sets the next pair's phase",
    }
    (low, high), middle = request.band, request.frequency
    load = -10 * math.log10(request.load)
    at = f"from: {middle:.12g}, to: {middle:.12g}"
    return parse_netlist(f"""\
title: Meander antenna of {count} pairs of crossed slots, with a {request.taper.name} taper

parameters:
{parameter_lines(values, notes)}

sweep: {{start: {low:.12g}, stop: {high:.12g}, points: 5}}
accuracy: 0.02

sections:
  guide: {request.guide.text}

circuits:
  loop:
    parameters: {{reach: 1, angle: 180}}
    blocks:
      away: {{type: line, section: guide, length: reach}}
      bend: {{type: bend, section: guide, plane: E, radius: pitch/2, angle: angle}}
      back: {{type: line, section: guide, length: reach}}
    connections:
      - [away, bend, back]
    ports: {{1: away.1, 2: back.2}}

blocks:
  antenna:
    type: slotted-guide
    section: guide
    wall: right
    thickness: thickness
    length: gap
    plates: {{gap: gap, length: plates, flare: flare, mouth: mouth}}
    guides:
      run:
        repeat: {count}
        at: [0, (i - {(count + 1) / 2:g})*pitch]
        angle: 180*(i - 1)   # the wave comes back along every second run
        slots:
          repeat: 2
          index: k
          section: {{shape: cross, span: "{picked(names["s"])}", arm: arm}}
          at: [(k - 1.5)*spacing, 0]
          angle: 45
  turn:
    type: loop
    repeat: {count - 1}
    chained: false
    reach: (run - gap)/2 + {picked(names["t"])}
    angle: 180*(-1)^i

connections:
  - {{repeat: {count - 1}, chain: [antenna.run.$i.2, turn.$i, antenna.run.$(i + 1).1]}}

ports: {{in: antenna.run.1.1, out: antenna.run.{count}.2}}

far_field: {{theta: {{start: -90, stop: 90, step: 0.25}}, phi: 90}}

specifications:
  - {{name: side lobes, side_lobe_level: in, below: {request.side_lobes:g}, {at}}}
  - {{name: left for the load, isolation: [in, out], above: {load:.4g}, {at}}}
""")
