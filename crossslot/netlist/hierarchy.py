"""Flattens blocks, their repetitions and sub-circuits into parts."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from crossslot import limits
from crossslot.blocks import block_types, find_block
from crossslot.errors import Place, Problem
from crossslot.keys import Mistakes, Scope, mistake_at
from crossslot.keys.arithmetic import Quantity, evaluate
from crossslot.keys.fields import read_flag, read_name
from crossslot.keys.mistakes import Collector, nearest, quoted, suggestion
from crossslot.keys.model import as_mapping, check_keys
from crossslot.keys.repetition import copy_count, is_repeated, read_copies, read_named
from crossslot.netlist.definitions import circle, define, entries_of
from crossslot.netlist.library import CIRCUIT_KEYS, NETLIST_KEYS, Library
from crossslot.netlist.ports import Port, read_port
from crossslot.netlist.report import Node, Report
from crossslot.netlist.wiring import Unit, Wiring

_BLOCK_KEYS = ("type", "repeat", "index", "chained")


@dataclass
class Flattener:
    """`_open` names the circuits being read, by their place. A `_broken` one is reported once."""

    report: Report
    _open: dict[Place, str] = field(default_factory=dict)
    _broken: set[Place] = field(default_factory=set)

    def circuit(
        self, node: Node, library: Library, scope: Scope, keys: tuple[str, ...]
    ) -> tuple[Unit, dict[str, tuple[Node, Port]]]:
        """The blocks under `node`, joined; and its ports as they are written."""
        wiring = Wiring(scope, self.report)
        with self.report.at(node) as collector:
            meant = check_keys(node.value, keys, collector)
            for key in ("blocks", "ports"):
                if not node[key].value and key not in meant:
                    collector.add(f"at least one entry under '{key}' is needed", key)
            wiring.is_doubtful = collector.failed and (
                "connections" in meant or not node["ports"].value
            )
        blocks = entries_of(node["blocks"], self.report)
        if not blocks:
            return wiring.unit, {}
        self._add_blocks(blocks, wiring, library, scope)
        with self.report.at(node["connections"]):
            wiring.connect(node["connections"])
        ports = self._expose(node["ports"], wiring, scope)
        wiring.check_nothing_open()
        return wiring.unit, ports

    def _add_blocks(
        self, blocks: Mapping[str, Node], wiring: Wiring, library: Library, scope: Scope
    ) -> None:
        try:
            scope.times(sum(copy_count(block.value, scope) for block in blocks.values()))
        except Mistakes as error:
            self.report.add(Problem(str(error), next(iter(blocks.values())).place()))
            self.report.finish()
        uses = Counter(str(block["type"].value) for block in blocks.values())
        for name, node in blocks.items():
            unit, kind = None, str(node["type"].value)
            with self.report.at(node):
                if "." in read_name(name):
                    wiring.is_doubtful = True
                    raise Mistakes("a block's name cannot have a dot, which stands before a port")
                # Siblings multiply like repetitions, so a runaway hierarchy is refused early.
                inner = scope.times(uses[kind]) if kind in library.circuits else scope
                unit = self._repeated(node, library, inner)
            wiring.add(name, node, unit)

    def _expose(self, node: Node, wiring: Wiring, scope: Scope) -> dict[str, tuple[Node, Port]]:
        written, ports = {}, {}
        with self.report.at(node) as collector:
            was_doubtful, wiring.is_doubtful = wiring.is_doubtful, True
            written = read_named(node.value or {}, read_port, scope, collector)
            wiring.is_doubtful = was_doubtful or collector.failed
        for name, (key, port) in written.items():
            with self.report.at(node[key]):
                wiring.unit.ports[name] = wiring.claim(port.port, node[key])
                ports[name] = node[key], port
        return ports

    def _repeated(self, node: Node, library: Library, scope: Scope) -> Unit:
        """Copies with ports 1 and 2 are joined in a row, unless `chained` is false."""
        written = as_mapping(node.value, ("type",))
        copies = read_copies(written, lambda _, inner: self._block(node, library, inner), scope)
        if not is_repeated(written):
            for key in {"index", "chained"} & set(written):
                raise mistake_at(key, cause="has no meaning without 'repeat'")
            return copies[0]
        unit = Unit()
        for number, copy in enumerate(copies, 1):
            ports = unit.include(str(number), copy)
            unit.ports.update((f"{number}.{name}", terminal) for name, terminal in ports.items())
        collector = Collector()
        with collector.at("chained"):
            is_chained = read_flag(written.get("chained", "true"), scope)
        collector.finish()
        if is_chained and copies and {"1", "2"} <= set(copies[0].ports):
            _chain(unit, len(copies), scope)
        return unit

    def _block(self, node: Node, library: Library, scope: Scope) -> Unit:
        kind = node["type"].value
        keys = {key: value for key, value in node.value.items() if key not in _BLOCK_KEYS}
        if not isinstance(kind, str):
            if typo := nearest("type", keys):
                raise mistake_at(typo, cause="unknown key; did you mean 'type'?")
            raise Mistakes(f"a block needs a 'type'{suggestion('', block_types())}")
        if kind in library.circuits:
            return self._instance(node, keys, library, scope)
        if (model := find_block(kind)) is None:
            hint = suggestion(kind, [*library.circuits, *block_types()])
            raise mistake_at("type", cause=f"unknown type {quoted(kind)}{hint}")
        assembly, place = model.read(keys, scope, also=_BLOCK_KEYS).assemble(), node.place()
        for warning in assembly.warnings:
            self.report.warn(warning, place)
        return Unit(
            assembly.parts,
            assembly.links,
            assembly.ports,
            dict.fromkeys(assembly.parts, ""),
            {"": place},
        )

    def _instance(self, use: Node, keys: dict[str, Any], library: Library, scope: Scope) -> Unit:
        name = use["type"].value
        place = library.circuits[name].place()
        if place in self._open:
            cycle = circle([*self._open.values(), name])
            raise mistake_at("type", cause=f"a circuit contains itself: {cycle}")
        if len(self._open) >= limits.DEFINITION_DEPTH:
            raise Mistakes(f"circuits may nest at most {limits.DEFINITION_DEPTH} deep")
        if place in self._broken:
            raise Mistakes()
        node, library = library.definition(name, self.report)
        given = self._arguments(use, keys, node, scope, library.scope)
        before, self._open[place] = self.report.failures, name
        try:
            unit = self._instantiated(node, library, given, scope)
        finally:
            del self._open[place]
        if self.report.failures > before:
            self._broken.add(place)
            raise Mistakes()
        return unit

    def _arguments(
        self, use: Node, keys: dict[str, Any], node: Node, outer: Scope, inner: Scope
    ) -> dict[str, Quantity]:
        collector, given = Collector(), {}
        known = (*entries_of(node["parameters"], self.report), *_BLOCK_KEYS)
        check_keys(keys, known, collector)
        for name in (name for name in keys if name in known):
            with collector.at(name):
                value, kind = evaluate(keys[name], outer.values, outer.units)
                given[name] = Quantity(
                    value * outer.units.size(kind) / inner.units.size(kind), kind
                )
                if not kind and outer.units != inner.units:
                    self.report.warn(
                        f"{quoted(node.document.file)} reads a bare number in its own "
                        f"units, {inner.units.length} and {inner.units.frequency}",
                        use.place(name),
                    )
        collector.finish()
        return given

    def _instantiated(
        self, node: Node, library: Library, given: dict[str, Quantity], outer: Scope
    ) -> Unit:
        if not node.path:
            library = Library.open(node, outer, given, self.report)
            return self.circuit(node, library, library.scope, NETLIST_KEYS)[0]
        scope = define(node, replace(library.scope, copies=outer.copies), given, self.report)
        unit, ports = self.circuit(node, library, scope, CIRCUIT_KEYS)
        for entry, port in ports.values():
            with self.report.at(entry):
                if port.model_fields_set - {"port"}:
                    raise Mistakes("only the netlist's own ports take 'modes' and 'deembed'")
        return unit


def _chain(unit: Unit, count: int, scope: Scope) -> None:
    for left, right in pairwise(range(1, count + 1)):
        names = f"{left}.2", f"{right}.1"
        unit.join(unit.ports.pop(names[0]), unit.ports.pop(names[1]), names, scope.units)
    unit.ports = {"1": unit.ports.pop("1.1"), "2": unit.ports.pop(f"{count}.2"), **unit.ports}
