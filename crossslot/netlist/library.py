"""Where sub-circuits are defined: in the netlist's own file, or in another."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import WithJsonSchema

from crossslot import limits
from crossslot.keys import Keys, Name, Scope, mistake_at
from crossslot.keys.arithmetic import Quantity
from crossslot.keys.fields import TEXT
from crossslot.keys.mistakes import Collector, quoted, suggestion
from crossslot.keys.model import as_mapping, check_keys
from crossslot.netlist.definitions import define, entries_of, read_units
from crossslot.netlist.document import Document, parse_document
from crossslot.netlist.report import Node, Report
from crossslot.text import one_line

FORMAT = 1
CIRCUIT_KEYS = (
    "title",
    "parameters",
    "conductivity",
    "roughness",
    "sections",
    "blocks",
    "connections",
    "ports",
)
NETLIST_KEYS = (*CIRCUIT_KEYS, "format", "units", "sweep", "accuracy", "circuits", "far_field",
                "excitation", "specifications")  # fmt: skip


class Import(Keys):
    """The netlist in `file`, or one of its `circuits`."""

    file: Annotated[str, WithJsonSchema(TEXT)]
    circuit: Name | None = None


@dataclass(frozen=True)
class Library:
    """One file: its outermost scope, and the sub-circuits that it names."""

    scope: Scope
    circuits: Mapping[str, Node]

    @classmethod
    def open(
        cls, root: Node, outer: Scope, given: Mapping[str, Quantity | Node], report: Report
    ) -> "Library":
        """A file sees nothing of the one that uses it, but for the parameters that are `given`."""
        if root.document.problems:
            report.add(*root.document.problems)
        scope = Scope(
            read_units(root["units"], report),
            folder=root.document.folder,
            copies=outer.copies,
            reading=outer.reading,
        )
        return cls(define(root, scope, given, report), entries_of(root["circuits"], report))

    def check_keys(self, report: Report) -> None:
        """Of every circuit, used or not."""
        for node in self.circuits.values():
            with report.at(node) as collector:
                keys = as_mapping(node.value, ("blocks", "ports", "file"))
                check_keys(keys, ("file", "circuit") if "file" in keys else CIRCUIT_KEYS, collector)

    def definition(self, name: str, report: Report) -> tuple[Node, "Library"]:
        """What a circuit's name stands for, and the file in which that is written."""
        with report.required(), report.at(node := self.circuits[name]):
            is_imported = "file" in as_mapping(node.value, ("blocks", "ports", "file"))
            return self._imported(node, report) if is_imported else (node, self)

    def _imported(self, node: Node, report: Report) -> tuple[Node, "Library"]:
        source, collector = Import.read(node.value, self.scope), Collector()
        with collector.at("file"):
            document = self.scope.reading.files.read(
                self.scope.folder, source.file, limits.NETLIST_BYTES, _parse_netlist
            )
        collector.finish()
        with report.required(), report.at(root := Node(document, (), document.root)):
            check_format(root)
        library = Library.open(root, self.scope, {}, report)
        if source.circuit is None:
            return root, library
        if source.circuit not in library.circuits:
            hint = suggestion(source.circuit, library.circuits)
            raise mistake_at("circuit", cause=f"{quoted(source.file)} has no such circuit{hint}")
        if library.circuits[source.circuit]["file"].value:
            raise mistake_at("circuit", cause="is itself taken from a file; name that one directly")
        return library.definition(source.circuit, report)


def check_format(root: Node) -> None:
    """A newer format may mean anything, so nothing else is said about it."""
    version = as_mapping(root.value, ("sweep", "blocks", "ports")).get("format", str(FORMAT))
    if version not in (f"{FORMAT}", f"{FORMAT}.0"):
        raise mistake_at(
            "format",
            cause=f"this version of crossslot reads format {FORMAT}, not "
            f"{quoted(version)}; a newer netlist needs a newer crossslot",
        )


def _parse_netlist(text: str, path: Path) -> Document:
    path = path.resolve()
    return parse_document(text, one_line(str(path)), path.parent)
