"""One block of a netlist, as a netlist of its own."""

from dataclasses import dataclass, replace

from crossslot.errors import InputError, Place, Problem
from crossslot.keys import Mistakes
from crossslot.keys.mistakes import quoted, suggestion
from crossslot.limits import PORT_MODES
from crossslot.netlist.contents import Overrides
from crossslot.netlist.netlist import Netlist
from crossslot.netlist.ports import cutoff_warnings, propagating_modes
from crossslot.netlist.sweeps import check_one_radiator, oversized_results
from crossslot.structure import Circuit, ExternalPort, Terminal


@dataclass(frozen=True, eq=False)
class _BlockAlone(Netlist):
    block: str

    def with_parameters(self, overrides: Overrides) -> Netlist:
        return block_alone(super().with_parameters(overrides), self.block)


def block_alone(netlist: Netlist, name: str) -> Netlist:
    """Over the same sweep. Each of the block's ports lists the modes that propagate, or else its
    lowest. The far field stays if the block radiates it; drives and specifications go."""
    whole, file = netlist.circuit, netlist.source.document.file
    if name not in whole.block_ports:
        cause = f"there is no block {quoted(name)}{suggestion(name, whole.block_ports)}"
        raise InputError(Problem(cause, Place(file, 0, "--block")))
    terminals = whole.block_ports[name]
    place = next(at for block, at in whole.places.items() if f"{block}.".startswith(f"{name}."))
    if not terminals:
        raise InputError(Problem("this block has no ports, and so no S-matrix", place))
    ports, warnings = [], []
    for port, terminal in terminals.items():
        section = whole.section(terminal)
        modes = propagating_modes(section, netlist.frequency) or (section.shape.lowest_mode,)
        ports.append(ExternalPort(port, terminal, modes, place=place))
        causes = cutoff_warnings(section, modes, netlist.frequency, netlist.units)
        warnings += [Problem(f"port {quoted(port)}: {cause}", place) for cause in causes]
    circuit = _within(whole, set(terminals.values()), tuple(ports))
    try:
        check_one_radiator(circuit)
        far_field = netlist.far_field
    except Mistakes:
        far_field = None
    causes = [*oversized_results(len(circuit.labels), len(netlist.frequency), far_field).values()]
    if len(circuit.labels) > PORT_MODES:
        causes = [f"more modes propagate in its ports than the limit of {PORT_MODES}"]
    if causes:
        raise InputError(Problem(causes[0], place))
    own = {whole.places[circuit.owner(part)] for part in circuit.parts}
    alone = replace(
        netlist,
        circuit=circuit,
        far_field=far_field,
        excitation=None,
        specifications=(),
        title=f"Block {name}" + f" of: {netlist.title}" * bool(netlist.title),
        warnings=(*(each for each in netlist.warnings if each.place in own), *warnings),
    )
    return _BlockAlone(**vars(alone), block=name)


def _within(whole: Circuit, cuts: set[Terminal], ports: tuple[ExternalPort, ...]) -> Circuit:
    """The parts that can be reached from the terminals `cuts` without passing through one."""
    inner = [link for link in whole.links if not cuts.intersection(link)]
    neighbours: dict[str, list[str]] = {name: [] for name in whole.parts}
    for first, second in inner:
        neighbours[first.part].append(second.part)
        neighbours[second.part].append(first.part)
    reached, pending = set(), [terminal.part for terminal in cuts]
    while pending:
        if (part := pending.pop()) not in reached:
            reached.add(part)
            pending += neighbours[part]
    return replace(
        whole,
        parts={name: part for name, part in whole.parts.items() if name in reached},
        links=tuple(link for link in inner if link[0].part in reached),
        ports=ports,
    )
