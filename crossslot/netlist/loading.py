"""The ways in: a file, a text, or a mapping."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from crossslot import limits
from crossslot.errors import InputError, Place, Problem
from crossslot.keys import Mistakes, Scope, sections
from crossslot.keys.files import read_text, tidy
from crossslot.netlist.contents import Overrides, Source
from crossslot.netlist.document import parse_document
from crossslot.netlist.netlist import Netlist, read_netlist
from crossslot.netlist.report import Node, Report
from crossslot.sections import Section
from crossslot.text import one_line

Folder = str | os.PathLike[str] | None


def load_netlist(path: str | os.PathLike[str], overrides: Overrides | None = None) -> Netlist:
    """Read a netlist file, or raise an `InputError` with all its mistakes.

    `overrides` replaces parameters, by numbers in the netlist's units or by expressions.
    """
    path, file = Path(path), one_line(os.fspath(path))
    try:
        text = read_text(path, limits.NETLIST_BYTES)
    except Mistakes as error:
        raise InputError(Problem(str(error), Place(file))) from None
    document = parse_document(text, file, path.absolute().parent)
    return read_netlist(Source(text, path.absolute(), document), overrides or {})


def parse_netlist(
    text: str, *, file: str = "<netlist>", folder: Folder = None, overrides: Overrides | None = None
) -> Netlist:
    """Read a netlist's text. `file` names it in messages, and its files lie in `folder`."""
    if len(text) > limits.NETLIST_BYTES:
        cause = f"the netlist is larger than the limit of {limits.NETLIST_BYTES / 1e6:g} MB"
        raise InputError(Problem(cause, Place(file)))
    text = tidy(text)
    document = parse_document(text, file, Path(folder or ".").absolute())
    return read_netlist(Source(text, None, document), overrides or {})


def build_netlist(
    mapping: Mapping[str, Any], *, folder: Folder = None, overrides: Overrides | None = None
) -> Netlist:
    """Read a netlist given as the dicts and lists that its YAML would hold."""
    text = yaml.safe_dump(
        _plain(mapping, 0), sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )
    return parse_netlist(text, folder=folder, overrides=overrides)


def _plain(value: Any, depth: int) -> Any:
    if depth > limits.NESTING:
        raise InputError(f"a netlist may nest at most {limits.NESTING} deep")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {
            str(key): _plain(item, depth + 1) for key, item in value.items() if item is not None
        }
    if isinstance(value, list | tuple | range):
        return [_plain(item, depth + 1) for item in value]
    return value if type(value) in (int, float, bool) else str(value)


def read_section(text: str) -> Section:
    """A standard name, or a mapping such as `{shape: cross, span: 8, arm: 1.5}` in millimetres."""
    document, report = parse_document(tidy(text), "<section>", Path()), Report()
    if document.problems:
        report.add(*document.problems)
    with report.at(Node(document, (), document.root)):
        section = sections.read_section(document.root, Scope())
    report.finish()
    return section
