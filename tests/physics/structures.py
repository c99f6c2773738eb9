"""Short ways to write small netlists."""

from dataclasses import dataclass

import numpy as np

from crossslot import build_netlist, simulate
from crossslot.sections import Section
from crossslot.structure import Face, Part

A, B = 22.86, 10.16
LIGHT = 299.792458  # mm GHz


def rect(width, height, **materials):
    return {"shape": "rect", "width": width, "height": height, **materials}


def circle(radius, **materials):
    return {"shape": "circle", "radius": radius, **materials}


def cross(span, arm):
    return {"shape": "cross", "span": span, "arm": arm}


def line(length, section="WR-90"):
    return {"type": "line", "section": section, "length": length}


def iris(opening, thickness, section="WR-90", **placing):
    return {
        "type": "iris",
        "section": section,
        "opening": opening,
        "thickness": thickness,
        **placing,
    }


def step(start, to, **placing):
    return {"type": "step", "from": start, "to": to, **placing}


def tee(section="WR-90", length=None, **branches):
    return {"type": "tee", "section": section, "branches": branches} | (
        {"length": length} if length else {}
    )


@dataclass(frozen=True)
class TwoPort(Part):
    """A part of no kind that crossslot knows."""

    section: Section

    @property
    def fronts(self):
        return (Face("1", self.section),)

    @property
    def backs(self):
        return (Face("2", self.section),)


def netlist(blocks, ports, connections=(), sweep=(9, 11), **more):
    sweep = sweep if isinstance(sweep, dict) else [float(f) for f in sweep]
    return build_netlist(
        {"sweep": sweep, "blocks": blocks, "connections": list(connections), "ports": ports, **more}
    )


def chain(*blocks, modes=None, **more):
    named = {f"b{i}": block for i, block in enumerate(blocks)}
    ends = {"1": "b0.1", "2": f"b{len(blocks) - 1}.2"}
    ports = {name: {"port": end, "modes": modes} if modes else end for name, end in ends.items()}
    return netlist(named, ports, [list(named)] if len(named) > 1 else [], **more)


def s_of(circuit, level=1):
    return simulate(circuit, level=level).s


def distance(a, b):
    return abs(np.asarray(a) - b).max()


def gamma(frequency, kc=np.pi / A):
    """Per mm, for GHz."""
    return np.sqrt(kc**2 - (2 * np.pi * np.asarray(frequency) / LIGHT) ** 2 + 0j)
