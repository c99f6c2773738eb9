"""The base of every typed mapping in a netlist."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails, core_schema

from crossslot import limits
from crossslot.keys.mistakes import Collector, Mistakes, nearest, quoted, suggestion
from crossslot.keys.schemas import model_schema
from crossslot.keys.scope import Scope

Schema = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Read:
    """Annotates a field with `reader(value, scope)` and with the JSON Schema of what it takes.

    Nested models are read this way too, so that none is built before a netlist uses it.
    """

    reader: Callable[[Any, Scope], Any]
    schema: Schema | Callable[[], Schema]

    def __get_pydantic_core_schema__(self, _source: Any, _handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.reader(value, info.context or Scope())
        )

    def __get_pydantic_json_schema__(self, _schema: Any, _handler: Any) -> Schema:
        return self.schema() if callable(self.schema) else dict(self.schema)


class Keys(BaseModel):
    """Fields hold SI values. An unknown key is a mistake."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @classmethod
    def read(cls, value: object, scope: Scope, also: tuple[str, ...] = ()) -> Self:
        """Or raise all `Mistakes` in `value`. `also` are keys that the caller has taken out."""
        collector, keys = Collector(), _keys(cls)
        given = as_mapping(value, keys)
        meant = check_keys(given, keys + also, collector)
        for key in (key for key in given if given[key] is None and key in keys):
            collector.add("has no value", key)
            meant.add(key)
        try:
            model = cls.model_validate(
                {key: item for key, item in given.items() if item is not None}, context=scope
            )
        except ValidationError as error:
            for details in error.errors(include_url=False):
                _collect(details, meant, collector)
        collector.finish()
        return model

    @classmethod
    def key_schema(cls) -> Schema:
        return model_schema(cls)

    @classmethod
    def nested(cls) -> Read:
        """The annotation of a field that holds this model."""
        return Read(cls.read, cls.key_schema)


@cache
def _keys(model: type[Keys]) -> tuple[str, ...]:
    return tuple(field.alias or name for name, field in model.model_fields.items())


def as_mapping(value: object, keys: Iterable[str] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        wanted = f" with keys such as {', '.join(list(keys)[:4])}" if keys else ""
        raise Mistakes(f"expected a mapping{wanted}, not {quoted(value)}")
    return value


def check_keys(given: Iterable[str], known: Iterable[str], collector: Collector) -> set[str]:
    """Report the unknown keys, and return the known ones that they seem to stand for."""
    meant = set()
    for key in islice((key for key in given if key not in known), limits.PROBLEMS + 1):
        word, colon, rest = key.partition(":")
        if colon:
            collector.add(f"a space must follow the colon: {quoted(f'{word}: {rest}')}", key)
        else:
            collector.add(f"unknown key{suggestion(key, known)}", key)
        meant.add(nearest(word, known) or "")
    return meant


def _collect(details: ErrorDetails, meant: set[str], collector: Collector) -> None:
    path, error = details["loc"], details.get("ctx", {}).get("error")
    if isinstance(error, Mistakes):
        collector.extend(error.mistakes, *path)
    elif details["type"] != "missing":
        collector.add(str(error or details["msg"][0].lower() + details["msg"][1:]), *path)
    elif path[-1] not in meant:
        collector.add(f"the key '{path[-1]}' is missing", *path[:-1])
