"""YAML as plain dicts, lists and strings that know their lines.

Every scalar stays text, so YAML's octal, base-60 and boolean readings never apply, and no tag is
ever constructed. An empty value is None.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from crossslot import limits
from crossslot.errors import InputError, Place, Problem
from crossslot.keys.expressions import decimal_comma
from crossslot.keys.mistakes import KeyPath, quoted
from crossslot.text import one_line

LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Mapping(dict[str, Any]):
    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class Sequence(list[Any]):
    def __init__(self) -> None:
        self.lines: list[int] = []


@dataclass(frozen=True)
class Document:
    """`problems` are mistakes in the YAML that do not stop the rest from being checked."""

    root: Any
    file: str
    folder: Path
    problems: tuple[Problem, ...] = ()

    def place(self, path: KeyPath) -> Place:
        """Of the value at `path`, or of the nearest one that is written."""
        node, line, keys = self.root, 1, []
        for step in path:
            if isinstance(node, Mapping) and step not in node:
                step = str(step).rpartition(".")[0] or step  # a copy of a repeated entry
            if isinstance(node, Mapping) and step in node:
                node, line = node[str(step)], node.lines[str(step)]
            elif isinstance(node, Sequence) and isinstance(step, int) and step < len(node):
                node, line = node[step], node.lines[step]
            else:
                break
            keys.append(step)
        return Place(self.file, line, _dotted(keys))


def _dotted(path: list[str | int]) -> str:
    steps = (
        f"[{step + 1}]" if isinstance(step, int) else "." + one_line(step[:60]) for step in path
    )
    return "".join(steps).removeprefix(".")


def parse_document(text: str, file: str, folder: Path) -> Document:
    builder = _Builder(file)
    try:
        for event in yaml.parse(text, Loader=LOADER):
            builder.feed(event)
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(*builder.problems, *_syntax_problems(error, text, file)) from None
    return Document(builder.root, file, folder, tuple(builder.problems))


def _syntax_problems(error: Exception, text: str, file: str) -> list[Problem]:
    lines = list(enumerate(text.split("\n"), 1))
    tabs = [
        Problem("a tab indents this line; YAML takes only spaces", Place(file, number))
        for number, line in lines
        if re.match(r" *\t\s*[^\s#]", line)
    ]
    if tabs:
        return tabs[: limits.PROBLEMS]
    if not isinstance(error, yaml.MarkedYAMLError) or not error.problem_mark:
        number = next((n for n, line in lines if not line.replace("\t", "").isprintable()), 1)
        return [Problem("this line has a character that is not text", Place(file, number))]
    cause = f"this is not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        cause += f" {error.context} that starts in line {error.context_mark.line + 1}"
    if "flow" not in (error.context or ""):
        cause += "; check the indentation, and put text that has ': ' or starts with a sign such "
        cause += "as * or @ in quotes"
    return [Problem(cause, Place(file, min(error.problem_mark.line + 1, len(lines))))]


@dataclass
class _Open:
    """A mapping or list that is still being read."""

    node: Mapping | Sequence
    start: Any
    values_before: int
    key: str | None = None
    key_line: int = 0
    merged: list[Mapping] = field(default_factory=list)
    scalars: list[Any] = field(default_factory=list)


class _Builder:
    def __init__(self, file: str) -> None:
        self.file = file
        self.root: Any = None
        self.problems: list[Problem] = []
        self._stack: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def feed(self, event: Any) -> None:
        if getattr(event, "tag", None) and not event.tag.endswith((":str", ":float", ":int")):
            self._report(event, f"the tag {quoted(event.tag)} has no meaning in a netlist")
        if isinstance(event, yaml.ScalarEvent):
            size = 1 + len(event.value) // limits.NAME_CHARACTERS  # long text counts for more
            self._count(size, event)
            if self._stack and self._stack[-1].start.flow_style:
                self._stack[-1].scalars.append(event)
            self._add(event.value if event.value or event.style else None, event, size)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._stack) >= limits.NESTING:
                raise self._refusal(event, f"a netlist may nest at most {limits.NESTING} deep")
            node = Mapping() if isinstance(event, yaml.MappingStartEvent) else Sequence()
            self._stack.append(_Open(node, event, self._values))
            self._count(1, event)
        elif isinstance(event, yaml.CollectionEndEvent):
            self._close()
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(event, f"no anchor &{event.anchor} ends above this alias")
            node, size = self._anchors[event.anchor]
            self._count(size, event)
            self._add(node, event, size)

    def _count(self, size: int, event: Any) -> None:
        self._values += size
        if self._values > limits.VALUES:
            raise self._refusal(
                event,
                f"with its aliases written out, a netlist may hold at most {limits.VALUES} values",
            )

    def _add(self, node: Any, event: Any, size: int) -> None:
        line = event.start_mark.line + 1
        if event.anchor:
            self._anchors[event.anchor] = node, size
        if not self._stack:
            if self.root is not None and node is not None:
                raise self._refusal(event, "a second YAML document starts here; keep to one")
            self.root = self.root if node is None else node
        elif isinstance((top := self._stack[-1]).node, Sequence):
            top.node.append(node)
            top.node.lines.append(line)
        elif top.key is None:
            if not isinstance(node, str):
                raise self._refusal(event, f"a key must be a name, not {quoted(node)}")
            top.key, top.key_line = node, line
        else:
            self._store(top, top.key, node, event)
            top.key = None

    def _store(self, top: _Open, key: str, node: Any, event: Any) -> None:
        assert isinstance(top.node, Mapping)
        if key == "<<":
            sources = node if isinstance(node, list) else [node]
            if not all(isinstance(source, Mapping) for source in sources):
                raise self._refusal(event, "only mappings can be merged")
            top.merged += sources
        elif node is None and len(top.scalars) > 3 and _split_number(*top.scalars[-3:-1]):
            top.key, whole = list(top.node)[-1], top.scalars[-3].value
            top.node[top.key] = f"{whole},{key}"  # its reader will name the decimal comma
        elif key in top.node:
            self._report(event, f"repeats the key in line {top.node.lines[key]}", top.key_line)
        else:
            top.node[key], top.node.lines[key] = node, top.key_line

    def _close(self) -> None:
        top = self._stack.pop()
        if isinstance(top.node, Mapping):
            for source in top.merged:
                for key in (key for key in source if key not in top.node):
                    top.node[key], top.node.lines[key] = source[key], source.lines[key]
        elif len(top.scalars) > 2:
            self._check_commas(top.scalars)
        self._add(top.node, top.start, self._values - top.values_before)

    def _check_commas(self, scalars: list[Any]) -> None:
        """`[8,2, 9,4]` is valid YAML, but its spacing shows that two numbers are meant."""
        pairs = list(pairwise(scalars))
        tight = [_adjoin(*pair) for pair in pairs]
        if not any(first and second for first, second in pairwise(tight)):
            for left, right in (pair for pair in pairs if _split_number(*pair)):
                cause = decimal_comma(f"{left.value},{right.value}")
                self._report(left, cause + ", or put a space between two values")

    def _problem(self, event: Any, cause: str, line: int = 0) -> Problem:
        path: list[str | int] = [
            len(top.node) if isinstance(top.node, Sequence) else top.key or ""
            for top in self._stack[:6]
        ]
        key = _dotted(path).rstrip(".")
        return Problem(cause, Place(self.file, line or event.start_mark.line + 1, key))

    def _report(self, event: Any, cause: str, line: int = 0) -> None:
        if len(self.problems) <= limits.PROBLEMS:
            self.problems.append(self._problem(event, cause, line))

    def _refusal(self, event: Any, cause: str) -> InputError:
        return InputError(*self.problems, self._problem(event, cause))


def _adjoin(left: Any, right: Any) -> bool:
    return bool(right.start_mark.index - left.end_mark.index == 1)


def _split_number(left: Any, right: Any) -> bool:
    """Whether two scalars are the halves of a number such as 12,7."""
    return bool(
        _adjoin(left, right)
        and re.search(r"(?<![\w.])[0-9]+$", left.value[-40:])
        and re.match(r"[0-9]+(?![0-9.])", right.value)
    )
