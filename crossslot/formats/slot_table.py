"""Reads a table as spreadsheets save it: any delimiter, decimal commas, titles and empty rows."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from crossslot import limits
from crossslot.errors import Place
from crossslot.keys.mistakes import Mistake, Mistakes, mistake_in, quoted, suggestion
from crossslot.keys.units import UNITS
from crossslot.text import one_line

_HEADING = re.compile(r"(\w+)(?:\s*[\[(]\s*(.+?)\s*[\])]|\s*/\s*(.+)|\s+(.+))?")
_IGNORED = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_WITH_COMMA = re.compile(r"[^\w,]*[0-9]*,[0-9]+[^,()]*")
_GROUPED = re.compile(r"\W?[1-9][0-9]{0,2}[.,][0-9]{3}")

Cells = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Row:
    """The cells by column, as a netlist would write them; an empty one is ''."""

    cells: dict[str, str]
    place: Place


def parse_table(
    text: str, path: Path, numeric: tuple[str, ...], textual: tuple[str, ...]
) -> list[Row]:
    """The header is the first row that names `numeric[0]`; a heading may add a unit: `x [mil]`."""
    (header_line, header), *body = _from_header(text, path, numeric[0])
    columns = _columns(header, (*numeric, *textual), path, header_line)
    if not body:
        raise mistake_in(path, header_line, "no row follows the header")
    if len(body) > limits.ENTRIES:
        raise mistake_in(path, header_line, f"a table may have at most {limits.ENTRIES} rows")
    numbers = {index for index, (name, _) in columns.items() if name in numeric}
    _check_unambiguous(body, numbers, path)
    rows, mistakes = [], []
    for line, cells in body:
        if any(
            cell and (index >= len(header) or not header[index])
            for index, cell in enumerate(cells)
            if index >= min(columns)
        ):
            mistakes += mistake_in(
                path,
                line,
                "a cell has no heading; with decimal commas, separate the cells by semicolons",
            ).mistakes
        cells = cells + [""] * (max(columns) + 1 - len(cells))
        values = {
            name: _number(cells[index], unit) if index in numbers else cells[index]
            for index, (name, unit) in columns.items()
        }
        rows.append(Row(values, Place(one_line(str(path)), line)))
    if mistakes:
        raise Mistakes(*mistakes)
    return rows


def _from_header(text: str, path: Path, first: str) -> Cells:
    """The header and the rows under it, split by the delimiter that gives the most headings."""
    candidates = []
    for delimiter in ";\t,|":
        rows = _split(text, delimiter, path)
        for position, (_, cells) in enumerate(rows[:50]):
            if any(
                _heading(cell)[0] == first and _heading(cell)[1].casefold() in ("", *UNITS)
                for cell in cells[:100]
            ):
                candidates.append(rows[position:])
                break
    if not candidates:
        raise mistake_in(path, 1, f"found no header with a column '{first}', such as 'x,y,angle'")
    return max(candidates, key=lambda rows: len(rows[0][1]))


def _split(text: str, delimiter: str, path: Path) -> Cells:
    if delimiter not in text and delimiter != ";":
        return []
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not (cells[0].startswith("#") and cells[0] != "#"):
                rows.append((reader.line_num, cells))
            if len(rows) > limits.ENTRIES + 100:
                break
    except csv.Error as error:
        raise mistake_in(path, reader.line_num, f"this is no CSV table: {error}") from None
    return rows


def _heading(cell: str) -> tuple[str, str]:
    """The name and the unit of a column."""
    match = _HEADING.fullmatch(cell[:100])
    return (match[1].lower(), match[2] or match[3] or match[4] or "") if match else (cell, "")


def _columns(
    header: list[str], known: tuple[str, ...], path: Path, line: int
) -> dict[int, tuple[str, str]]:
    columns: dict[int, tuple[str, str]] = {}
    mistakes: list[Mistake] = []
    for index, cell in enumerate(header):
        name, unit = _heading(cell)
        if not cell or name in _IGNORED or len(mistakes) > limits.PROBLEMS:
            continue
        if name not in known:
            cause = f"unknown column {quoted(cell)}{suggestion(name, (*known, 'note'))}"
        elif name in dict(columns.values()):
            cause = f"the column {quoted(name)} is repeated"
        elif unit and unit.casefold() not in UNITS:
            cause = f"{quoted(unit)} in the heading {quoted(cell)} is no unit"
        else:
            columns[index] = name, unit
            continue
        mistakes += mistake_in(path, line, cause).mistakes
    if mistakes:
        raise Mistakes(*mistakes)
    return columns


def _check_unambiguous(body: Cells, numbers: set[int], path: Path) -> None:
    """Where both decimal marks occur, one of them may be grouping thousands."""
    values = [
        (line, cell[:100])
        for line, cells in body
        for index, cell in enumerate(cells)
        if index in numbers
    ]
    for line, cell in values:
        if re.fullmatch(r"\([0-9.,]+\)", cell):
            raise mistake_in(
                path,
                line,
                f"{quoted(cell)} may be a negative number in a "
                "spreadsheet's style; write it with its sign, and without brackets",
            )
    for mark, other in (",.", ".,"):
        if any(re.search(rf"[0-9][{other}][0-9]", cell) for _, cell in values):
            for line, cell in values:
                if mark in cell and _GROUPED.fullmatch(cell):
                    raise mistake_in(
                        path,
                        line,
                        f"{quoted(cell)} is ambiguous, since the table has "
                        "both decimal points and decimal commas",
                    )


def _number(cell: str, unit: str) -> str:
    if len(cell) <= 100 and _WITH_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    return f"{cell} {unit}" if unit and cell.endswith(tuple("0123456789.")) else cell
