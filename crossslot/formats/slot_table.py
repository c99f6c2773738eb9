"""Reads a table as spreadsheets save it: any delimiter, decimal commas, titles and empty rows."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from crossslot import limits
from crossslot.errors import Place, Problem
from crossslot.keys.mistakes import Mistake, Mistakes, mistake_in, quoted, suggestion
from crossslot.keys.units import UNITS
from crossslot.text import one_line

_HEADING = re.compile(r"(\w+)(?:\s*[\[(]\s*(.+?)\s*[\])]|\s*/\s*(.+)|\s+(.+))?")
_IGNORED = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_WITH_COMMA = re.compile(r"[^\w,]*[0-9]*,[0-9]+[^,()]*")
_GROUPED = re.compile(r"\W?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+\s*[^\s0-9]{0,4}")
# A spreadsheet's error value, in any language: a word after a #, a cell too narrow for its number,
# or LibreOffice's code. A comment or a name may match the first pattern, but not the second.
_LIKE_AN_ERROR = re.compile(r"#[^\s#]+|#{2,}|\w+:5[0-9]{2}")
_SURE_ERROR = re.compile(r"#\S*[^\W0-9]\S*[!?]|#\w/\w|#NV")

Cells = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Row:
    """The cells by column, as a netlist would write them; an empty one is ''."""

    cells: dict[str, str]
    place: Place


class Table(NamedTuple):
    """`warnings` name the lines that hold numbers, but were not read."""

    rows: list[Row]
    warnings: list[Problem]


def parse_table(text: str, path: Path, numeric: tuple[str, ...], textual: tuple[str, ...]) -> Table:
    """The header is the first row that names `numeric[0]`; a heading may add a unit: `x [mil]`."""
    above, ((header_line, header), *below) = _around_header(text, path, numeric[0])
    columns = _columns(header, (*numeric, *textual), path, header_line)
    numbers = {index for index, (name, _) in columns.items() if name in numeric}
    _refuse_error_values(below, numbers, path)
    body = [row for row in below if not _is_comment(row[1])]
    if body and (units := _units(body[0], columns, numbers, path)):
        columns, body = columns | units, body[1:]
    if not body:
        raise mistake_in(path, header_line, "no row follows the header")
    if len(body) > limits.ENTRIES:
        raise mistake_in(path, header_line, f"a table may have at most {limits.ENTRIES} rows")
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
    skipped = [(row, "stands above the header") for row in above]
    skipped += [(row, "starts with #") for row in below if _is_comment(row[1])]
    warnings = [
        Problem(
            f"this row holds numbers, but {why}, and is left out", Place(one_line(str(path)), line)
        )
        for (line, cells), why in skipped
        if _looks_like_data(cells, numbers)
    ]
    return Table(rows, warnings[: limits.PROBLEMS])


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and cells[0] != "#"


def _looks_like_data(cells: list[str], numbers: set[int]) -> bool:
    found = [cell.lstrip("# ")[:100] for index, cell in enumerate(cells) if index in numbers]
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in found) > len(numbers) - (
        len(numbers) > 2
    )


def _refuse_error_values(rows: Cells, numbers: set[int], path: Path) -> None:
    mistakes: list[Mistake] = []
    for line, cells in rows:
        doubtful = [
            (index, cell)
            for index, cell in enumerate(cells)
            if _LIKE_AN_ERROR.fullmatch(cell[:100])
            and (cell.isupper() or not cell.strip("#") or ":" in cell)
        ]
        has_data = len(doubtful) > 1 or any(_NUMBER.fullmatch(cell[:100]) for cell in cells)
        is_a_row = has_data or not _is_comment(cells) or (len(numbers) == 1 and cells[0].strip("#"))
        for index, cell in doubtful:
            if _SURE_ERROR.fullmatch(cell[:100]) or (
                is_a_row and (index in numbers or (not index and _is_comment(cells)))
            ):
                cause = (
                    f"{quoted(cell)} is a spreadsheet's error value; mend the cell, and save again"
                )
                mistakes += mistake_in(path, line, cause).mistakes
                break
    if mistakes:
        raise Mistakes(*mistakes[: limits.PROBLEMS + 1])


def _units(
    row: tuple[int, list[str]], columns: dict[int, tuple[str, str]], numbers: set[int], path: Path
) -> dict[int, tuple[str, str]]:
    """The columns with their units, if this is a row of units."""
    line, cells = row
    units = {index: cell.strip("[]() ") for index, cell in enumerate(cells) if index in numbers}
    units = {index: unit for index, unit in units.items() if unit not in ("", "-")}
    if not all(unit.casefold() in UNITS for unit in units.values()):
        return {}
    for index, unit in units.items():
        name, heading = columns[index]
        if heading and UNITS[heading.casefold()] != UNITS[unit.casefold()]:
            raise mistake_in(
                path, line, f"{quoted(name)} is in {heading} by its heading, but in {unit} here"
            )
    return {index: (columns[index][0], unit) for index, unit in units.items()}


def _around_header(text: str, path: Path, first: str) -> tuple[Cells, Cells]:
    """The rows above the header, and from it on, by the delimiter that gives the most headings."""
    candidates = []
    for delimiter in ";\t,|":
        rows = _split(text, delimiter, path)
        written = (i for i, (_, cells) in enumerate(rows) if not _is_comment(cells))
        for position in islice(written, 50):
            if any(
                _heading(cell)[0] == first and _heading(cell)[1].casefold() in ("", *UNITS)
                for cell in rows[position][1][:100]
            ):
                candidates.append((rows[:position], rows[position:]))
                break
    if not candidates:
        raise mistake_in(path, 1, f"found no header with a column '{first}', such as 'x,y,angle'")
    return max(candidates, key=lambda parts: len(parts[1][0][1]))


def _split(text: str, delimiter: str, path: Path) -> Cells:
    if delimiter not in text and delimiter != ";":
        return []
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, count = [], 0
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                rows.append((reader.line_num, cells))
                count += not _is_comment(cells)
            if count > limits.ENTRIES + 100:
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
