"""`repeat: N` on an entry makes N copies of it, which an index from 1 to N tells apart."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from crossslot import limits
from crossslot.keys.expressions import NAME
from crossslot.keys.fields import NUMBER, TEXT, read_name, read_whole
from crossslot.keys.mistakes import Collector, Mistakes, mistake_at, quoted
from crossslot.keys.model import Keys, Read, Schema, as_mapping
from crossslot.keys.scope import Scope

Item = TypeVar("Item")
Reader = Callable[[Any, Scope], Item]

_INSERTION = re.compile(rf"\$({NAME}|\((?:[^()]|\([^()]*\))*\))")


def is_repeated(value: object) -> bool:
    return isinstance(value, dict) and "repeat" in value


def copy_count(value: Any, scope: Scope) -> int:
    """How often an entry will be read. A wrong `repeat` is reported when it is."""
    try:
        return read_whole(value["repeat"], scope, 0, limits.ENTRIES) if is_repeated(value) else 1
    except Mistakes:
        return 0


def read_copies(value: Any, reader: Reader[Item], scope: Scope) -> list[Item]:
    """Each copy of an entry, or the entry alone. Only the first wrong copy is reported."""
    if not is_repeated(value):
        scope.reading.count_entry()
        return [reader(value, scope)]
    count, index = _repetition(value, scope)
    body = {key: item for key, item in value.items() if key not in ("repeat", "index")}
    copies = []
    for number in range(1, count + 1):
        scope.reading.count_entry()
        collector = Collector()
        with collector.at():
            copies.append(reader(body, scope.with_index(index, number, count)))
        if collector.failed:
            where = f" (at {index} = {number})" * (number > 1)
            raise Mistakes(*(replace(m, cause=m.cause + where) for m in collector.mistakes))
    return copies


def _repetition(value: dict[str, Any], scope: Scope) -> tuple[int, str]:
    collector, index = Collector(), value.get("index", "i")
    with collector.at("repeat"):
        count = read_whole(value["repeat"], scope, 0, limits.ENTRIES)
        scope.times(count)
    collector.finish()
    if not isinstance(index, str) or not re.fullmatch(NAME, index):
        raise mistake_at("index", cause=f"expected a name such as 'i', not {quoted(index)}")
    return count, index


def read_named(
    value: object, reader: Reader[Item], scope: Scope, collector: Collector
) -> dict[str, tuple[str, Item]]:
    """Name -> (key, item) for a mapping of entries; the copies of `a` are `a.1`, `a.2`, ..."""
    items: dict[str, tuple[str, Item]] = {}
    for key, entry in as_mapping(value).items():
        with collector.at(key):
            read_name(key)
            for number, item in enumerate(read_copies(entry, reader, scope), 1):
                name = f"{key}.{number}" if is_repeated(entry) else key
                if name in items:
                    raise Mistakes(f"the name {quoted(name)} is taken")
                items[name] = key, item
        if len(collector.mistakes) > limits.PROBLEMS:
            break
    return items


def entries(model: type[Keys]) -> Read:
    """The annotation of a field that maps names to `model`, with repetition."""

    def read(value: object, scope: Scope) -> dict[str, Keys]:
        collector = Collector()
        items = read_named(value, model.read, scope, collector)
        collector.finish()
        if not items:
            raise Mistakes("needs at least one entry")
        return {name: item for name, (_, item) in items.items()}

    return Read(read, lambda: mapping_of(repeatable(model.key_schema())))


def read_reference(value: object, scope: Scope) -> str:
    """A name in which `$i` and `$(i + 1)` stand for whole numbers."""

    def inserted(match: re.Match[str]) -> str:
        is_known = match[1] in scope.values or match[1].startswith("(")
        return str(read_whole(match[1], scope)) if is_known else match[0]

    if not isinstance(value, str) or len(value) > limits.EXPRESSION_CHARACTERS:
        raise Mistakes(f"expected a port such as 'feed.1', not {quoted(value)}")
    return _INSERTION.sub(inserted, value)


def repeatable(schema: Schema) -> Schema:
    return schema | {"properties": schema["properties"] | {"repeat": NUMBER, "index": TEXT}}


def mapping_of(schema: Schema) -> Schema:
    return {"type": "object", "additionalProperties": schema}


Reference = Annotated[str, Read(read_reference, TEXT)]
