"""What a design must achieve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field

from crossslot.constants import AIR_BREAKDOWN, Array
from crossslot.errors import Place
from crossslot.keys import Frequency, Keys, Mistakes, Name, Names, Number, Read, Scope, mistake_at
from crossslot.keys.arithmetic import evaluate
from crossslot.keys.fields import NUMBER, Degrees, read_degrees, read_length
from crossslot.keys.mistakes import Collector, quoted
from crossslot.netlist.ports import find_row
from crossslot.results.polarisation import NAMED

OF_ONE_PORT = ("return_loss", "vswr")
LOSSES = ("insertion_loss", "isolation", "coupling")
OF_TWO_PORTS = (*LOSSES, "phase", "group_delay")
IN_A_DIRECTION = ("gain", "directivity", "axial_ratio")
IN_A_PLANE = ("side_lobe_level", "beamwidth", "beam_theta")
OF_A_FEED = ("cross_polar_level", "edge_taper", "phase_centre")
OF_THE_PATTERN = (*IN_A_DIRECTION, *IN_A_PLANE, *OF_A_FEED, "aperture_efficiency")
QUANTITIES = (*OF_ONE_PORT, *OF_TWO_PORTS, *OF_THE_PATTERN, "efficiency", "breakdown_power")

Side = Literal["lowest", "highest"]


@dataclass(frozen=True)
class Specification:
    """`quantity` must lie `above` and `below` its bounds at every frequency of the `band` (Hz), or
    only at the sweep's points if it `is_pointwise`.

    `source` is the driven row of S, or None for the netlist's excitation, and `target` the row
    that receives. `direction` is a theta and a phi of the far field, in degrees; None stands for
    the beam's peak. A quantity that `is_in_plane` uses only the phi, and one of a feed also takes
    the theta of its `edge`, and its `polarisation`.

    Bounds are in dB; those of `vswr` and `efficiency` are ratios, those of
    `phase`, `beamwidth` and `beam_theta` are in degrees, and those of `group_delay` in ns. Those
    of `phase_centre` are in mm, and those of `breakdown_power` in watts, for a gas that stands the
    field `limit` in V/m.
    """

    name: str
    quantity: str
    source: int | None
    target: int | None
    above: float | None
    below: float | None
    band: tuple[float, float]
    direction: tuple[float, float] | None
    place: Place
    limit: float = AIR_BREAKDOWN
    edge: float | None = None
    polarisation: str | None = None
    is_pointwise: bool = False
    is_in_plane: bool = False

    def covers(self, frequency: Array) -> Array:
        """Which of the frequencies lie in the band."""
        start, stop = self.band
        return (frequency >= start * (1 - 1e-12)) & (frequency <= stop * (1 + 1e-12))

    @property
    def plane(self) -> float | None:
        return self.direction[1] if self.direction and self.is_in_plane else None

    @property
    def bounds(self) -> dict[Side, float]:
        """By the side of the quantity that each bounds."""
        both: dict[Side, float | None] = {"lowest": self.above, "highest": self.below}
        return {side: bound for side, bound in both.items() if bound is not None}

    @property
    def middle(self) -> float:
        """A phase is taken within half a turn of this, so that 170 to 190 means what it says."""
        return sum(self.bounds.values()) / 2 if len(self.bounds) == 2 else 0.0

    def subject(self, side: Side) -> str:
        """A text for all that decides the quantity's value on that side; bounds do not."""
        driven = "the excitation" if self.source is None else f"row {self.source + 1}"
        details = {
            "into row": None if self.target is None else self.target + 1,
            "around": self.middle if self.quantity == "phase" else None,
            "limit": self.limit if self.quantity == "breakdown_power" else None,
            "theta": self.direction[0] if self.direction and not self.is_in_plane else None,
            "phi": self.direction[1] if self.direction else None,
            "edge": self.edge,
            "polarisation": self.polarisation,
        }
        given = "".join(f", {key} {value}" for key, value in details.items() if value is not None)
        band = "{:.12g} to {:.12g} Hz".format(*self.band) + ", at points" * self.is_pointwise
        return f"{side} {self.quantity} of {driven}{given}, {band}"


def _read_bound(value: object, scope: Scope) -> float:
    kind = evaluate(value, scope.values, scope.units).kind
    return scope.number(value, kind if kind in ("share", "angle", "delay", "power") else "level")


def _read_polarisation(value: object, scope: Scope) -> str:
    if (word := str(value).lower()) in NAMED:
        return word
    if word.isalpha() and value not in scope.values:
        raise Mistakes(f"is {', '.join(NAMED)} or an angle, not {quoted(value)}")
    return repr(read_degrees(value, scope))


Bound = Annotated[float, Read(_read_bound, NUMBER)]


class SpecificationKeys(Keys):
    """One quantity with its port or [from, to] ports, and a bound."""

    name: Name = ""
    return_loss: Names = ()
    vswr: Names = ()
    insertion_loss: Names = ()
    isolation: Names = ()
    coupling: Names = ()
    phase: Names = ()
    group_delay: Names = ()
    gain: Names = ()
    directivity: Names = ()
    axial_ratio: Names = ()
    side_lobe_level: Names = ()
    beamwidth: Names = ()
    beam_theta: Names = ()
    cross_polar_level: Names = ()
    edge_taper: Names = ()
    phase_centre: Names = ()
    aperture_efficiency: Names = ()
    efficiency: Names = ()
    breakdown_power: Names = ()
    above: Bound | None = None
    below: Bound | None = None
    start: Frequency | None = Field(None, alias="from")
    stop: Frequency | None = Field(None, alias="to")
    theta: Degrees | None = None
    phi: Degrees | None = None
    limit: Number | None = None
    polarisation: Annotated[str, Read(_read_polarisation, NUMBER)] | None = None

    @classmethod
    def read(cls, value: object, scope: Scope, also: tuple[str, ...] = ()) -> Self:
        if isinstance(value, dict) and "phase_centre" in value:
            collector, value = Collector(), dict(value)
            for key in (key for key in ("above", "below") if value.get(key)):
                with collector.at(key):
                    value[key] = repr(1e3 * read_length(value[key], scope))
            collector.finish()
        return super().read(value, scope, also)

    def resolved(self, target: "Target", place: Place) -> Specification:
        given = [quantity for quantity in QUANTITIES if getattr(self, quantity)]
        if len(given) != 1:
            raise Mistakes(f"a specification takes exactly one of {', '.join(QUANTITIES)}")
        quantity, collector = given[0], Collector()
        ports = getattr(self, quantity)
        with collector.at(quantity):
            rows = target.rows(quantity, ports)
        with collector.at():
            self._check_bounds(quantity)
        with collector.at():
            band = self._band(target.span)
        with collector.at():
            direction = self._direction(quantity, target.far_field)
        with collector.at("limit"):
            if self.limit is not None and (quantity != "breakdown_power" or self.limit <= 0):
                raise Mistakes("only breakdown_power takes a limit, a field above 0 in V/m")
        with collector.at("polarisation"):
            if self.polarisation and quantity not in OF_A_FEED:
                raise Mistakes(f"only {', '.join(OF_A_FEED)} take a polarisation")
        with collector.at():
            edge = self._edge(quantity, target.far_field)
        collector.finish()
        name = self.name or f"{quantity.replace('_', ' ')} {' to '.join(ports)}"
        return Specification(
            name,
            quantity,
            *rows,
            self.above,
            self.below,
            band,
            direction,
            place,
            self.limit or AIR_BREAKDOWN,
            edge,
            self.polarisation,
            is_pointwise=target.is_list and self.start is None and self.stop is None,
            is_in_plane=self.phi is not None and (self.theta is None or quantity in OF_A_FEED),
        )

    def _check_bounds(self, quantity: str) -> None:
        if self.above is None and self.below is None:
            raise Mistakes("give a bound: 'above', 'below' or both")
        if self.above is not None and self.below is not None and self.above > self.below:
            raise Mistakes("nothing can lie above 'above' and below 'below'; swap them")
        for key, bound in (("above", self.above or 0), ("below", self.below or 0)):
            if bound < 0 and quantity in ("return_loss", *LOSSES):
                raise mistake_at(key, cause="a loss is positive: |S| below -20 dB is 'above: 20'")
            if bound > 0 and quantity == "edge_taper":
                raise mistake_at(key, cause="a taper is a level below the peak, such as -12")
            if bound > 1 and quantity.endswith("efficiency"):
                raise mistake_at(key, cause="an efficiency is a ratio, such as 0.8 or '80 %'")

    def _band(self, span: tuple[float, float]) -> tuple[float, float]:
        start, stop = self.start or span[0], self.stop or span[1]
        for key, edge in (("from", start), ("to", stop)):
            if not span[0] * (1 - 1e-12) <= edge <= span[1] * (1 + 1e-12):
                raise mistake_at(key, cause="lies outside the sweep")
        if stop < start * (1 - 1e-12):
            raise mistake_at("to", cause="must not lie below 'from'")
        return start, max(start, stop)

    def _edge(self, quantity: str, far_field: tuple[Array, Array] | None) -> float | None:
        if quantity == "edge_taper" and self.theta is None:
            raise Mistakes("an edge taper needs the 'theta' of the edge")
        if quantity not in OF_A_FEED or self.theta is None or not far_field:
            return None
        if not 0 < self.theta <= max(abs(far_field[0]).max(), 90):
            raise mistake_at("theta", cause="must lie above 0, and at most at the horizon, 90")
        return self.theta

    def _direction(
        self, quantity: str, far_field: tuple[Array, Array] | None
    ) -> tuple[float, float] | None:
        if quantity in OF_THE_PATTERN and far_field is None:
            raise mistake_at(quantity, cause="needs a 'far_field' in the netlist")
        if self.phi is None and (self.theta is None or quantity in OF_A_FEED):
            return None
        takes_plane = quantity in OF_A_FEED or (quantity in IN_A_PLANE and self.theta is None)
        if not (takes_plane or quantity in IN_A_DIRECTION) or far_field is None:
            raise Mistakes(
                f"only {', '.join(IN_A_DIRECTION + OF_A_FEED)} take 'theta' and 'phi'; "
                f"{', '.join(IN_A_PLANE)} take 'phi' alone"
            )
        for key, angle, most in (("theta", self.theta, 180), ("phi", self.phi, 360)):
            if abs(angle or 0) > most:
                raise mistake_at(key, cause=f"must lie between {-most} and {most} degrees")
        phi = float(far_field[1][0]) if self.phi is None else self.phi
        return (0.0 if takes_plane else self.theta or 0.0), phi


@dataclass(frozen=True)
class Target:
    """What the specifications of a netlist can speak of. Its sweep reaches over the `span`."""

    labels: Sequence[str]
    span: tuple[float, float]
    is_list: bool
    far_field: tuple[Array, Array] | None
    has_excitation: bool

    def rows(self, quantity: str, ports: Sequence[str]) -> tuple[int | None, int | None]:
        if quantity in OF_TWO_PORTS:
            if len(ports) != 2:
                raise Mistakes("takes two ports: [from, to]")
            return find_row(ports[0], self.labels), find_row(ports[1], self.labels)
        if len(ports) != 1:
            raise Mistakes("takes one port")
        if ports[0] == "excitation" and self.has_excitation:
            return None, None
        return find_row(ports[0], self.labels), None
