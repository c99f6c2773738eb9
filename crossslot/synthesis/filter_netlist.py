"""A request for an iris filter, and the netlist that holds its sizes."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.keys.standards import METALS
from crossslot.netlist import Netlist, parse_netlist, read_section
from crossslot.synthesis.draft import parameter_lines, picked
from crossslot.synthesis.guide import Guide

# The netlist's accuracy, as a share of the reflection that is allowed: 0.17 dB.
_ERROR_SHARE = 0.02
_STEPS_IN_BAND = 100


@dataclass(frozen=True)
class FilterRequest:
    """`metal` is a netlist's `conductivity`; without one, the walls are perfect."""

    guide: Guide
    band: tuple[float, float]
    return_loss: float
    order: int
    thickness: float
    tool_radius: float = 0.0
    metal: str = ""

    @property
    def reflection(self) -> float:
        return float(10 ** (-self.return_loss / 20))

    @property
    def names(self) -> list[str]:
        """Of the sizes that set a symmetric filter: openings, and then cavities."""
        openings = [f"w{i + 1}" for i in range(self.order // 2 + 1)]
        return openings + [f"l{i + 1}" for i in range((self.order + 1) // 2)]

    def iris(self, width: str) -> str:
        """The keys of one, as they stand in a netlist's block."""
        keys = [
            "type: iris",
            "section: guide",
            f'opening: {{shape: rect, width: "{width}", height: {self.guide.height:.10g}}}',
            "thickness: thickness",
            *["tool_radius: tool_radius"] * bool(self.tool_radius),
        ]
        return "\n".join(f"    {key}" for key in keys)

    @property
    def plate(self) -> dict[str, float]:
        radius = {"tool_radius": self.tool_radius} if self.tool_radius else {}
        return {"thickness": self.thickness, **radius}


def iris_netlist(request: FilterRequest, frequency: float, width: float) -> Netlist:
    return parse_netlist(f"""\
parameters:
{parameter_lines({"w": width, **request.plate}, {})}
sweep: {frequency}
sections: {{guide: {request.guide.text}}}
blocks:
  iris:
{request.iris("w")}
ports: {{in: iris.1, out: iris.2}}
""")


def filter_netlist(request: FilterRequest, sizes: Array) -> Netlist:
    order, (low, high) = request.order, request.band
    openings, cavities = (
        [f"{kind}{i + 1}" for i in range(count)] for kind, count in (("w", order + 1), ("l", order))
    )
    values: dict[str, Any] = dict(zip(request.names, sizes.tolist(), strict=True))
    images = {
        name: image
        for names in (openings, cavities)
        for name, image in zip(names, names[::-1], strict=True)
        if name not in values
    }
    notes = {
        "w1": "The openings, from the outside inwards",
        "l1": "The cavities, between the faces of the irises",
        next(iter(images)): "The mirror image; a tolerance study can move these too",
        "thickness": "The plates",
    }
    step = (high - low) / _STEPS_IN_BAND
    below = int(np.clip((low - 1.01 * request.guide.cutoff) / step, 0, _STEPS_IN_BAND / 2))
    points = below + 3 * _STEPS_IN_BAND // 2 + 1
    band = f"from: {low:.12g}, to: {high:.12g}"
    metal = f"conductivity: {request.metal}\n" * bool(request.metal)
    return parse_netlist(f"""\
title: Iris filter of order {order}, {low:g} to {high:g} GHz

parameters:
{parameter_lines(values | images | request.plate, notes)}

sweep: {{start: {low - below * step:.12g}, stop: {(3 * high - low) / 2:.12g}, points: {points}}}
accuracy: {min(_ERROR_SHARE * request.reflection, 1e-3):.2g}
{metal}
sections:
  guide: {request.guide.text}

blocks:
  iris:
    repeat: {order + 1}
    chained: false
{request.iris(picked(openings))}
  cavity:
    repeat: {order}
    chained: false
    type: line
    section: guide
    length: {picked(cavities)}

connections:
  - {{repeat: {order}, chain: [iris.$i, cavity.$i, iris.$(i + 1)]}}

ports: {{in: iris.1.1, out: iris.{order + 1}.2}}

specifications:
  - {{name: pass band, return_loss: in, above: {request.return_loss:g}, {band}}}
""")


def read_metal(text: str) -> str:
    """A metal's name, or a conductivity; perfect walls give no text."""
    if not text:
        return ""
    try:
        section = read_section(f"{{shape: WR-90, conductivity: {json.dumps(text)}}}")
    except InputError as error:
        raise InputError(f"--metal: {error.problems[0].cause}") from None
    if math.isinf(section.conductivity):
        return ""
    return text.lower() if text.lower() in METALS else f"{section.conductivity:.6g}"
