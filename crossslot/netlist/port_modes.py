"""What travels in each external port, found without solving the structure."""

import math
from dataclasses import dataclass

from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED
from crossslot.netlist.netlist import Netlist
from crossslot.sections import Circle, Coax, Section
from crossslot.structure import ExternalPort


@dataclass(frozen=True)
class PortModes:
    """Cut-offs in Hz by mode: of those that the port lists, and of all that travel in the sweep."""

    name: str
    section: str
    listed: dict[str, float]
    propagating: dict[str, float]


def describe_ports(netlist: Netlist) -> list[PortModes]:
    top = float(netlist.frequency[-1])
    circuit = netlist.circuit
    return [_describe(port, circuit.section(port.terminal), top) for port in circuit.ports]


def _describe(port: ExternalPort, section: Section, top: float) -> PortModes:
    hertz_per_wavenumber = LIGHT_SPEED / (math.tau * section.refractive_index)
    modes = section.shape.modes(top / hertz_per_wavenumber, level=1)
    return PortModes(
        port.name,
        _section_text(section),
        {name: section.shape.find_mode(name)[1] * hertz_per_wavenumber for name in port.modes},
        dict(zip(modes.names, (modes.kc * hertz_per_wavenumber).tolist(), strict=True)),
    )


def _section_text(section: Section) -> str:
    shape = section.shape
    low, high = shape.outline.bounds
    size = (high - low) * 1e3
    if isinstance(shape, Circle):
        return f"circle, {size.real:g} mm across"
    if isinstance(shape, Coax):
        ohms = FREE_SPACE_IMPEDANCE * shape.impedance_factor("TEM") / section.refractive_index
        return f"coax, {size.real:g} / {2e3 * shape.inner:g} mm, {ohms:.4g} ohm"
    return f"{getattr(shape, 'kind', 'rect')} {size.real:g} x {size.imag:g} mm"
