"""The two slot solvers against each other, on narrow slots in a wall of no thickness."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crossslot.analysis import simulate
from crossslot.netlist import Netlist, build_netlist
from crossslot.results.entries import magnitude_db
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import swept
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import reference_case

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KA_GUIDE = {"shape": "rect", "width": 7.1, "height": 3.55}


@dataclass(frozen=True)
class ThinWall:
    """A guide with slots, which either solver can take."""

    section: Any
    wall: str
    slots: Sequence[dict[str, Any]]
    gigahertz: Sequence[float]

    def narrow(self) -> Netlist:
        slots = {f"slot{number}": slot for number, slot in enumerate(self.slots)}
        return self._netlist(type="narrow-slot", slots=slots)

    def full_wave(self) -> Netlist:
        return self._netlist(type="slotted-guide", slots=self.slots, thickness=0)

    def _netlist(self, **keys: Any) -> Netlist:
        block = {"section": self.section, "wall": self.wall, **keys}
        ports = {1: "guide.1", 2: "guide.2"}
        return build_netlist({"sweep": self.gigahertz, "blocks": {"guide": block}, "ports": ports})


def plain_slot(
    length: float, width: float, at: Sequence[float] = (0, 0), angle: float = 0
) -> dict[str, Any]:
    section = {"shape": "rect", "width": length, "height": width}
    return {"section": section, "at": at, "angle": angle}


def crossed_slot(
    span: float, arm: float, at: Sequence[float] = (0, 0), angle: float = 45
) -> dict[str, Any]:
    return {"section": {"shape": "cross", "span": span, "arm": arm}, "at": at, "angle": angle}


EXAMPLES = {
    "the thesis's crossed slot": ThinWall(
        KA_GUIDE, "right", [crossed_slot(3.55, 0.3)], (30, 34, 38)
    ),
    "a resonant longitudinal slot": ThinWall(
        "WR-90", "top", [plain_slot(15.4, 0.5, (0, 3))], (8.8, 9.2, 9.6)
    ),
}


def _checks() -> Iterator[Check]:
    """The limit is the error that the narrow-slot solver states for itself."""
    for name, guide in EXAMPLES.items():
        narrow, full_wave = simulate(guide.narrow()), simulate(guide.full_wave(), level=1)
        distance, stated = abs(narrow.s - full_wave.s).max(), narrow.error.max()
        detail = f"|S11| reaches {abs(full_wave.s[:, 0, 0]).max():.2f}"
        yield Check(name, Evidence.SELF_CONSISTENCY, distance, stated, detail=detail)


def _figure() -> "Figure":
    figure, row = panels("frequency (GHz)", *["|S| (dB)"] * len(EXAMPLES))
    for axes, (name, guide) in zip(row, EXAMPLES.items(), strict=True):
        gigahertz = np.linspace(0.92 * guide.gigahertz[0], 1.08 * guide.gigahertz[-1], 41)
        narrow = simulate(swept(guide.narrow(), gigahertz))
        full_wave = simulate(swept(guide.full_wave(), gigahertz[::4]), level=1)
        for port in (0, 1):
            axes.plot(gigahertz, magnitude_db(narrow.s[:, port, 0]), label=f"S{port + 1}1")
            label = "full-wave" * port
            plot_points(axes, gigahertz[::4], magnitude_db(full_wave.s[:, port, 0]), label=label)
        axes.set_title(name, fontsize="medium")
    row[0].legend(fontsize="small")
    return figure


CASES = (
    reference_case(
        "thin-crossed-slot", "A thin crossed slot, by the full-wave solver", 2e-3, "Fig. 4.6"
    ),
    Case(
        "narrow-slot",
        "The integral equation for narrow slots, against the full-wave solver",
        _checks,
        _figure,
        "Ch. 4",
    ),
)
