"""Puts new parameter values into a netlist's text, and leaves all else as it is typed."""

import re
from collections.abc import Mapping
from typing import Any

import yaml

from crossslot.errors import InputError
from crossslot.keys.expressions import Number, parse
from crossslot.keys.mistakes import quoted
from crossslot.keys.units import Units
from crossslot.netlist.document import LOADER
from crossslot.netlist.netlist import Netlist

_LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")


def rewrite_parameters(netlist: Netlist, values: Mapping[str, float | str]) -> str:
    """The netlist's text with `values`, and with its own overrides, in place of the old ones.

    Numbers are in the netlist's units. A parameter that was typed with a unit keeps that unit.
    """
    text = netlist.text
    nodes = _entries(_entries(yaml.compose(text, Loader=LOADER)).get("parameters"))
    edits, lines = {}, [0, *(each.end() for each in _LINE_BREAK.finditer(text))]
    for name, value in {**netlist.overrides, **values}.items():
        if name not in nodes:
            raise InputError(f"the netlist has no parameter {quoted(name)}")
        node = nodes[name]
        start, end = (lines[mark.line] + mark.column for mark in (node.start_mark, node.end_mark))
        if text[start] == "&":
            raise InputError(
                f"the value of the parameter {quoted(name)} has an anchor, so a new "
                "one would change every alias too; use the parameter's name instead"
            )
        ending = text[start:end][len(text[start:end].rstrip()) :]
        edits[start, end] = _spelt(value, node.value, netlist.units) + ending
    for (start, end), new in sorted(edits.items(), reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _entries(node: Any) -> dict[str, Any]:
    if not isinstance(node, yaml.MappingNode):
        return {}
    entries = {key.value: value for key, value in node.value}
    merged = entries.pop("<<", None)
    for source in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
        entries = _entries(source) | entries
    return entries


def _spelt(value: float | str, old: str, units: Units) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'" if set(value) & set(",'\"") else value
    term = parse(old.lstrip("-+"))
    if isinstance(term, Number) and term.unit:
        return f"{value * units.size(term.unit.kind) / term.unit.size:.12g} {term.unit.name}"
    return f"{value:.12g}"
