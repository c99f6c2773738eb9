"""Reads the top level of a netlist."""

from collections.abc import Mapping

from crossslot import limits
from crossslot.constants import Array
from crossslot.errors import Place, Problem
from crossslot.keys import Mistakes, Scope
from crossslot.keys.fields import read_list
from crossslot.keys.mistakes import KeyPath, nearest, quoted, suggestion
from crossslot.keys.scope import Reading
from crossslot.netlist.contents import Contents, Overrides, Source
from crossslot.netlist.definitions import entries_of
from crossslot.netlist.document import Document
from crossslot.netlist.hierarchy import Flattener
from crossslot.netlist.library import NETLIST_KEYS, Library, check_format
from crossslot.netlist.plausibility import check_sizes
from crossslot.netlist.ports import Port, cutoff_warnings, read_excitation
from crossslot.netlist.report import Node, Report
from crossslot.netlist.specifications import Specification, SpecificationKeys, Target
from crossslot.netlist.sweeps import (
    FarField,
    check_one_radiator,
    oversized_results,
    read_frequencies,
    rising,
    span_of,
)
from crossslot.netlist.wiring import Unit
from crossslot.structure import Circuit, ExternalPort
from crossslot.structure.overhang import crowded_rods, crowded_roundings
from crossslot.text import one_line

DEFAULT_ACCURACY = 1e-3


def read_contents(source: Source, overrides: Overrides) -> Contents:
    return _Reader(source, {name: str(value) for name, value in overrides.items()}).contents()


class _Override(Document):
    def place(self, path: KeyPath) -> Place:
        return Place(self.file, 0, f"--set {one_line(str(path[0]))}")


class _Reader:
    """Each step records its mistakes, and gives None or a default so that the next can run."""

    def __init__(self, source: Source, overrides: dict[str, str]) -> None:
        self.source, self.overrides, self.report = source, overrides, Report()
        self.root = Node(source.document, (), source.document.root)
        with self.report.at(self.root):
            check_format(self.root)
        self.report.finish()
        outer = Scope(reading=Reading(source.files))
        self.library = Library.open(self.root, outer, self._given(), self.report)
        self.library.check_keys(self.report)
        self.scope = self.library.scope

    def contents(self) -> Contents:
        frequency = self.scope.reading.frequency = self._frequency()
        accuracy, title = self._accuracy(), self._title()
        circuit = self._circuit(frequency)
        far_field = self._far_field(circuit)
        excitation = self._excitation(circuit)
        target, sweep = None, self.root["sweep"].value
        if circuit and frequency is not None and (far_field or "far_field" not in self.root.value):
            for key, cause in oversized_results(
                len(circuit.labels), len(frequency), far_field
            ).items():
                self.report.add(Problem(cause, self.root.place(key)))
            is_list, is_excited = not isinstance(sweep, dict), "excitation" in self.root.value
            span = span_of(sweep, frequency, self.scope)
            target = Target(circuit.labels, span, is_list, far_field, is_excited)
        specifications = self._specifications(target)
        self.report.finish()
        assert circuit is not None and frequency is not None and target is not None
        parameters = {name: value.value for name, value in self.scope.values.items() if value}
        return Contents(
            circuit,
            frequency,
            accuracy,
            far_field,
            excitation,
            specifications,
            parameters,
            self.overrides,
            self.scope.units,
            title,
            (*self.report.warnings, *self.scope.reading.warnings),
            self.source,
            span=target.span,
        )

    def _given(self) -> dict[str, Node]:
        known, given = entries_of(self.root["parameters"], self.report), {}
        document = _Override(None, self.root.document.file, self.root.document.folder)
        for name, text in self.overrides.items():
            with self.report.at(node := Node(document, (name,), text)):
                if name not in known:
                    raise Mistakes(f"the netlist has no such parameter{suggestion(name, known)}")
                given[name] = node
        return given

    def _frequency(self) -> Array | None:
        with self.report.at(node := self.root["sweep"]):
            if node.value is not None:
                written = read_frequencies(node.value, self.scope)
                if (written[1:] <= written[:-1]).any():
                    self.report.warn(
                        "the list does not rise, so it is sorted; if a comma is meant "
                        "as a decimal mark, write a point",
                        node.place(),
                    )
                return rising(written)
            if nearest("sweep", set(self.root.value) - set(NETLIST_KEYS)):
                raise Mistakes()
            raise Mistakes("a 'sweep' is needed, such as {start: 8.2, stop: 12.4, points: 201}")
        return None

    def _accuracy(self) -> float:
        with self.report.at(node := self.root["accuracy"]):
            if "accuracy" in self.root.value:
                if limits.FINEST_ACCURACY <= (accuracy := self.scope.number(node.value)) < 1:
                    return accuracy
                raise Mistakes(
                    f"is an error in S, from {limits.FINEST_ACCURACY:g} to below 1, "
                    f"such as 1e-3; not {accuracy:g}"
                )
        return DEFAULT_ACCURACY

    def _title(self) -> str:
        with self.report.at(node := self.root["title"]):
            if not isinstance(node.value, str | None):
                raise Mistakes(f"expected text, not {quoted(node.value)}; put it in quotes")
            return one_line(" ".join((node.value or "").split()))
        return ""

    def _circuit(self, frequency: Array | None) -> Circuit | None:
        before = self.report.failures
        unit, written = Flattener(self.report).circuit(
            self.root, self.library, self.scope, NETLIST_KEYS
        )
        if frequency is None:
            return None
        before_sizes = self.report.failures
        check_sizes(unit, float(frequency[-1]), self.scope.units, self.report)
        if self.report.failures > before_sizes:
            return None
        ports = self._ports(unit, written, frequency)
        if self.report.failures > before:
            return None
        circuit = Circuit(
            unit.parts, tuple(unit.links), ports, unit.owners, unit.places, unit.block_ports
        )
        for problem in (*crowded_roundings(circuit), *crowded_rods(circuit)):
            self.report.add(problem)
        return circuit

    def _ports(
        self, unit: Unit, written: Mapping[str, tuple[Node, Port]], frequency: Array
    ) -> tuple[ExternalPort, ...]:
        ports, count = [], 0
        for name, (node, port) in written.items():
            with self.report.at(node["modes"]):
                terminal = unit.ports[name]
                modes = port.mode_names(unit.section(terminal), frequency)
                ports.append(ExternalPort(name, terminal, modes, port.deembed, node.place()))
                count += len(modes)
                for cause in cutoff_warnings(
                    unit.section(terminal), modes, frequency, self.scope.units
                ):
                    self.report.warn(cause, node.place())
            if count > limits.PORT_MODES:
                cause = f"the ports list more modes than the limit of {limits.PORT_MODES}"
                self.report.add(Problem(cause, node.place()))
                break
        if not ports and not self.report.failures:
            self.report.add(Problem("at least one port is needed", self.root.place("ports")))
        return tuple(ports)

    def _far_field(self, circuit: Circuit | None) -> tuple[Array, Array] | None:
        with self.report.at(node := self.root["far_field"]):
            if "far_field" in self.root.value:
                angles = FarField.read(node.value, self.scope)
                if circuit:
                    check_one_radiator(circuit)
                return angles.theta, angles.phi
        return None

    def _excitation(self, circuit: Circuit | None) -> Array | None:
        with self.report.at(node := self.root["excitation"]):
            if "excitation" in self.root.value:
                return read_excitation(node.value, circuit.labels if circuit else None, self.scope)
        return None

    def _specifications(self, target: Target | None) -> tuple[Specification, ...]:
        node, specifications = self.root["specifications"], []
        with self.report.at(node) as collector:
            written = read_list(node.value or [], SpecificationKeys.read, self.scope)
            for position, keys in enumerate(written):
                with collector.at(position):
                    if target:
                        specifications.append(keys.resolved(target, node.place(position)))
        return tuple(specifications)
