"""The types of single values. Each takes a number, a number with a unit, or an expression."""

import math
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from crossslot import limits
from crossslot.keys.mistakes import Collector, Mistakes, quoted, suggestion
from crossslot.keys.model import Read, Schema
from crossslot.keys.scope import Scope

Item = TypeVar("Item")

# An editor takes names such as `off`, `1` and `null` for values of other types.
NUMBER: Schema = {"type": ["number", "string", "boolean"]}
TEXT: Schema = {"type": ["string", "number", "boolean", "null"]}
FLAG: Schema = {"type": ["boolean", "string"]}
PAIR: Schema = {"type": "array", "items": NUMBER, "minItems": 2, "maxItems": 2}


def read_length(value: object, scope: Scope) -> float:
    length = scope.number(value, "length")
    if abs(length) > limits.LONGEST_LENGTH:
        raise Mistakes(f"{quoted(value)} is beyond the limit of {limits.LONGEST_LENGTH:g} m")
    # What is left of `0.3 - 0.1 - 0.2` is no length, and certainly no negative one.
    return length if abs(length) > 1e-15 else 0.0


def read_distance(value: object, scope: Scope) -> float:
    if (length := read_length(value, scope)) < 0:
        raise Mistakes(f"must not be negative, but is {scope.units.show(length)}")
    return length


def read_size(value: object, scope: Scope) -> float:
    if (length := read_length(value, scope)) < limits.SHORTEST_SIZE:
        least = "at least 1 nm" if length > 0 else "positive"
        raise Mistakes(f"must be {least}, but is {scope.units.show(length)}")
    return length


def read_frequency(value: object, scope: Scope) -> float:
    frequency = scope.number(value, "frequency")
    if frequency <= 0:
        raise Mistakes(f"must be positive, but is {scope.units.show(frequency, 'frequency')}")
    if frequency > limits.HIGHEST_FREQUENCY:
        unit = scope.units.frequency
        number = frequency / scope.units.size("frequency")
        raise Mistakes(
            f"{number:g} {unit} is beyond the limit of "
            f"{limits.HIGHEST_FREQUENCY / 1e12:g} THz; bare frequencies are in {unit}, "
            f"so if you mean hertz, write '{number:g} Hz'"
        )
    return frequency


def read_degrees(value: object, scope: Scope) -> float:
    if abs(degrees := scope.number(value, "angle")) > 1e8:
        raise Mistakes(f"{degrees:g} degrees is too large for an angle")
    return degrees


def read_angle(value: object, scope: Scope) -> float:
    return math.radians(read_degrees(value, scope))


def read_whole(value: object, scope: Scope, least: int = 0, most: int = 10**9) -> int:
    number = scope.number(value)
    if not least <= number <= most or abs(number - round(number)) > 1e-9:
        raise Mistakes(f"must be a whole number from {least} to {most}, but is {number:.12g}")
    return round(number)


def read_list(value: object, reader: Callable[[Any, Scope], Item], scope: Scope) -> list[Item]:
    if not isinstance(value, list):
        raise Mistakes(f"expected a list, not {quoted(value)}")
    collector, items = Collector(), []
    for position, item in enumerate(value):
        with collector.at(position):
            items.append(reader(item, scope))
        if len(collector.mistakes) > limits.PROBLEMS:
            break
    collector.finish()
    return items


def read_point(value: object, scope: Scope) -> complex:
    if isinstance(value, list) and len(value) != 2:
        raise Mistakes(
            f"expected [x, y], not {len(value)} value(s); decimals take a point, "
            "and an expression that has a comma takes quotes"
        )
    if not isinstance(value, list):
        raise Mistakes(f"expected [x, y], not {quoted(value)}")
    return complex(*read_list(value, read_length, scope))


def read_name(value: object, _scope: Scope | None = None) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise Mistakes(f"expected a name, not {quoted(value)}")
    if len(value) > limits.NAME_CHARACTERS:
        raise Mistakes(f"a name may have at most {limits.NAME_CHARACTERS} characters")
    return value


def read_names(value: object, scope: Scope) -> tuple[str, ...]:
    """One name, or a list of at least one."""
    if isinstance(value, list) and value:
        return tuple(read_list(value, read_name, scope))
    return (read_name(value or None),)


def read_flag(value: object, _scope: Scope) -> bool:
    word = str(value).lower()
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise Mistakes(f"expected true or false, not {quoted(value)}")
    return word in ("true", "yes", "on")


def choice(*words: str) -> Read:
    """The annotation of a field that holds one of `words`, typed in any letter case."""

    def read(value: object, _scope: Scope) -> str:
        for word in words:
            if isinstance(value, str) and word.casefold() == value.casefold():
                return word
        raise Mistakes(f"cannot be {quoted(value)}{suggestion(str(value), words)}")

    return Read(read, any_case(*words))


def any_case(*words: str) -> Schema:
    """The schema of a choice: editors offer `enum`, and the pattern admits other letter cases."""
    spellings = (
        "".join(f"[{c.upper()}{c.lower()}]" if c.isalpha() else c for c in word) for word in words
    )
    pattern = f"^({'|'.join(spellings)})$"
    return {"anyOf": [{"enum": list(words)}, {"type": "string", "pattern": pattern}]}


def one_or_list(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "array", "items": schema}]}


Number = Annotated[float, Read(lambda value, scope: scope.number(value), NUMBER)]
Whole = Annotated[int, Read(read_whole, NUMBER)]
Length = Annotated[float, Read(read_length, NUMBER)]  # of either sign
Distance = Annotated[float, Read(read_distance, NUMBER)]  # zero or more
Size = Annotated[float, Read(read_size, NUMBER)]  # more than zero
Frequency = Annotated[float, Read(read_frequency, NUMBER)]
Angle = Annotated[float, Read(read_angle, NUMBER)]  # typed in degrees, held in radians
Degrees = Annotated[float, Read(read_degrees, NUMBER)]
Point = Annotated[complex, Read(read_point, PAIR)]
Name = Annotated[str, Read(read_name, TEXT)]
Names = Annotated[tuple[str, ...], Read(read_names, one_or_list(TEXT))]
Flag = Annotated[bool, Read(read_flag, FLAG)]
