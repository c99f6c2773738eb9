"""The units, parameters and named sections of a netlist or a sub-circuit."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter

from crossslot import limits
from crossslot.keys import Mistakes, Scope, Units
from crossslot.keys.arithmetic import Quantity, evaluate
from crossslot.keys.expressions import NAME, names_in, parse
from crossslot.keys.fields import read_name
from crossslot.keys.model import as_mapping, check_keys
from crossslot.keys.sections import read_conductivity, read_roughness, read_section
from crossslot.keys.units import find_unit
from crossslot.netlist.report import Node, Report
from crossslot.sections import Section


def entries_of(node: Node, report: Report) -> dict[str, Node]:
    """The entries of a mapping that may be absent."""
    with report.at(node):
        return {key: node[key] for key in as_mapping(node.value or {})}
    return {}


def read_units(node: Node, report: Report) -> Units:
    names = {}
    with report.at(node) as collector:
        given = as_mapping(node.value or {}, ("length", "frequency"))
        check_keys(given, ("length", "frequency"), collector)
        for kind in {"length", "frequency"} & set(given):
            with collector.at(kind):
                names[kind] = find_unit(given[kind], kind).name
    return Units(**names)


def define(node: Node, outer: Scope, given: Mapping[str, Quantity | Node], report: Report) -> Scope:
    """The scope inside `node`. `given` replaces parameters, by values or by other expressions."""
    scope = _with_parameters({**entries_of(node["parameters"], report), **given}, outer, report)
    if node["conductivity"].value is not None:
        with report.at(node["conductivity"]):
            conductivity = read_conductivity(node["conductivity"].value, scope)
            scope = replace(scope, conductivity=conductivity)
    if node["roughness"].value is not None:
        with report.at(node["roughness"]):
            scope = replace(scope, roughness=read_roughness(node["roughness"].value, scope))
    return _Sections(entries_of(node["sections"], report), scope, report).scope


def _with_parameters(
    definitions: Mapping[str, Quantity | Node], outer: Scope, report: Report
) -> Scope:
    values = {
        **outer.values,
        **{
            name: value if isinstance(value, Quantity) else None
            for name, value in definitions.items()
        },
    }
    nodes = {name: node for name, node in definitions.items() if isinstance(node, Node)}
    for name in _in_order(nodes, report):
        with report.at(nodes[name]):
            if not re.fullmatch(NAME, read_name(name)):
                raise Mistakes("a parameter's name has letters, digits and _, and no digit first")
            values[name] = evaluate(nodes[name].value, values, outer.units)
    return replace(outer, values=values)


def _in_order(nodes: Mapping[str, Node], report: Report) -> list[str]:
    """Each parameter after those that it uses, leaving out any that are circular."""
    uses: dict[str, list[str]] = {}
    for name, node in nodes.items():
        with report.at(node):
            used = names_in(parse(node.value)) if isinstance(node.value, str) else []
            uses[name] = [other for other in used if other in nodes]
    while True:
        try:
            return [name for name in TopologicalSorter(uses).static_order() if name in uses]
        except CycleError as error:
            cycle = error.args[1][::-1]
        with report.at(nodes[cycle[0]]):
            raise Mistakes(f"the parameters are circular: {circle(cycle)}")
        uses = {name: used for name, used in uses.items() if name not in set(cycle)}


def circle(names: list[str]) -> str:
    return " -> ".join(names if len(names) <= 10 else [*names[:8], "...", names[-1]])


class _Sections:
    """Named sections may build on one another, in any order."""

    def __init__(self, nodes: Mapping[str, Node], outer: Scope, report: Report) -> None:
        self._nodes, self._report = nodes, report
        self._done: dict[str, Section | None] = {}
        self._open: list[str] = []
        own = {name: partial(self._section, name) for name in nodes}
        self._outer = outer
        self.scope = replace(outer, sections={**outer.sections, **own})
        for name, node in nodes.items():
            with report.at(node):
                self._section(read_name(name))

    def _section(self, name: str) -> Section:
        if name in self._open:
            if name == self._open[-1]:  # as in `WR-90: {shape: WR-90, conductivity: copper}`
                return read_section(name, self._outer)
            raise Mistakes(f"the sections are circular: {circle([*self._open, name])}")
        if len(self._open) >= limits.DEFINITION_DEPTH:
            raise Mistakes(f"sections may build on one another {limits.DEFINITION_DEPTH} deep")
        if name not in self._done:
            self._open.append(name)
            self._done[name] = None
            with self._report.at(self._nodes[name]):
                self._done[name] = read_section(self._nodes[name].value, self.scope)
            self._open.pop()
        if (section := self._done[name]) is None:
            raise Mistakes()
        return section
