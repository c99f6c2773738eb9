"""The slots of a guide: written one by one, as a row, or in a CSV file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from crossslot import limits
from crossslot.blocks._placing import Placed
from crossslot.errors import GeometryError, Place
from crossslot.formats.slot_table import Row, Table, parse_table
from crossslot.keys import Distance, Mistakes, Name, Read, Scope, SectionKey, Size, mistake_at
from crossslot.keys.fields import one_or_list
from crossslot.keys.mistakes import Collector, KeyPath, Mistake
from crossslot.keys.model import Schema
from crossslot.keys.repetition import read_copies, repeatable
from crossslot.keys.shapes import RectKeys, checked_shape
from crossslot.sections import Section


class SlotKeys(Placed):
    """A `section`, or a slot `length` by `width` whose corners are rounded to `radius`."""

    name: Name = ""
    section: SectionKey | None = None
    length: Size | None = None
    width: Size | None = None
    radius: Distance = 0.0

    def opening(self, conductivity: float, roughness: float = 0.0) -> Section:
        if self.section and not (self.length or self.width or self.radius):
            return self.section
        if self.section or not (self.length and self.width):
            raise Mistakes("a slot takes either a 'section', or a 'length' and a 'width'")
        keys = RectKeys.model_construct(width=self.length, height=self.width, radius=self.radius)
        return Section(checked_shape(keys), conductivity=conductivity, roughness=roughness)


@dataclass(frozen=True)
class Slot:
    """`path` leads from `slots` to where it is written; `place` is its row in a table."""

    keys: SlotKeys
    path: KeyPath = ()
    place: Place | None = None


def _read_slots(value: object, scope: Scope) -> tuple[Slot, ...]:
    collector, slots = Collector(), []
    for position, entry in enumerate(value if isinstance(value, list) else [value]):
        path = (position,) if isinstance(value, list) else ()
        with collector.at(*path):
            for copy in read_copies(entry, _read_entry, scope):
                slots += [replace(slot, path=path) for slot in copy]
        if len(collector.mistakes) > limits.PROBLEMS:
            break
    collector.finish()
    if not slots:
        raise Mistakes("needs at least one slot")
    return tuple(slots)


def _read_entry(value: Any, scope: Scope) -> list[Slot]:
    if isinstance(value, str):
        value = {"file": value}
    if isinstance(value, dict) and "file" in value:
        return _read_table(value, scope)
    return [Slot(_checked(value, scope))]


def _checked(value: object, scope: Scope) -> SlotKeys:
    keys = SlotKeys.read(value, scope, also=("repeat", "index", "file"))
    keys.opening(scope.conductivity)
    return keys


def _read_table(value: dict[str, Any], scope: Scope) -> list[Slot]:
    """The keys beside `file` hold for every row that does not give them itself."""
    collector, slots = Collector(), []
    shared = {key: item for key, item in value.items() if key != "file"}
    with collector.at("file"):
        rows, warnings = scope.reading.files.read(
            scope.folder, value["file"], limits.TABLE_BYTES, _parse_rows
        )
        scope.reading.warnings.update(dict.fromkeys(warnings))
        scope.times(len(rows))
    with collector.at():
        if "at" in shared:
            raise mistake_at("at", cause="the table gives the positions, in its columns x and y")
        SlotKeys.read(shared, scope)
    collector.finish()
    for row in rows:
        scope.reading.count_entry()
        cells = {key: cell for key, cell in row.cells.items() if cell and key not in ("x", "y")}
        at = [row.cells.get(axis, "0") or None for axis in "xy"]
        try:
            slots.append(Slot(_checked({**shared, **cells, "at": at}, scope), place=row.place))
        except (Mistakes, GeometryError) as error:
            found = error.mistakes if isinstance(error, Mistakes) else [Mistake(str(error))]
            collector.extend(_in_row(mistake, row) for mistake in found)
        if len(collector.mistakes) > limits.PROBLEMS:
            break
    collector.finish()
    return slots


def _parse_rows(text: str, path: Path) -> Table:
    return parse_table(
        text, path, ("x", "y", "angle", "length", "width", "radius"), ("name", "section")
    )


def _in_row(mistake: Mistake, row: Row) -> Mistake:
    key = "".join(map(str, mistake.path))
    column = {"at0": "x", "at1": "y"}.get(key, key)
    return Mistake(mistake.cause, place=replace(row.place, key=column))


def _schema() -> Schema:
    slot = repeatable(SlotKeys.key_schema())
    slot["properties"]["file"] = {"type": "string"}
    return one_or_list({"anyOf": [slot, {"type": "string"}]})


Slots = Annotated[tuple[Slot, ...], Read(_read_slots, _schema)]
