"""The value of a parsed expression."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import NamedTuple

from crossslot.constants import LIGHT_SPEED
from crossslot.keys.expressions import Call, Number, Series, Term, names_in, parse
from crossslot.keys.mistakes import Mistakes, quoted, suggestion
from crossslot.keys.units import Units


class Quantity(NamedTuple):
    """A value in the netlist's units. Its `kind` is known where a unit was written.

    A bare number may stand for anything, so the kind outlives sums but not products.
    """

    value: float
    kind: str = ""


# A parameter whose own definition is wrong has the value None.
Values = Mapping[str, Quantity | None]


def _pick(index: float, *choices: float) -> float:
    if index != round(index) or not 1 <= index <= len(choices):
        raise Mistakes(f"pick() has {len(choices)} values, and none numbered {index:g}")
    return choices[round(index) - 1]


_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_OF_ANGLES = {"sin": math.sin, "cos": math.cos, "tan": math.tan}
FUNCTIONS: dict[str, Callable[..., float]] = {
    **_OF_ANGLES,
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "hypot": math.hypot,
    "abs": abs,
    "min": min,
    "max": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda x: math.floor(x + 0.5),
    "mod": operator.mod,
    "pick": _pick,
}


def evaluate(text: object, values: Values, units: Units) -> Quantity:
    if not isinstance(text, str):
        raise Mistakes(f"expected a number, not {quoted(text)}")
    try:
        return _value(parse(text), values, units)
    except Mistakes:
        raise
    except ZeroDivisionError:
        raise Mistakes(f"{quoted(text)} divides by zero") from None
    except OverflowError:
        raise Mistakes(f"{quoted(text)} is not a finite number") from None
    except ValueError:
        raise Mistakes(f"{quoted(text)} has no real value") from None


def _value(term: Term, values: Values, units: Units) -> Quantity:
    if isinstance(term, str):
        result = _named(term, values, units)
    elif isinstance(term, Number):
        unit = term.unit
        scale = unit.size / units.size(unit.kind) if unit else 1.0
        result = Quantity(term.value * scale, unit.kind if unit else "")
    elif isinstance(term, Series):
        result = _value(term.first, values, units)
        for symbol, other in term.rest:
            result = _combined(result, symbol, _value(other, values, units))
    else:
        result = _called(term, [_value(part, values, units).value for part in term.arguments])
    if not math.isfinite(result.value):
        raise OverflowError
    return result


def _named(name: str, values: Values, units: Units) -> Quantity:
    if name in values:
        if (value := values[name]) is None:
            raise Mistakes()
        return value
    if name == "pi":
        return Quantity(math.pi)
    if name == "c0":
        return Quantity(LIGHT_SPEED / units.size("length") / units.size("frequency"))
    if name.lower() in ("nan", "inf", "infinity"):
        raise OverflowError
    raise Mistakes(f"{quoted(name)} is no number and no parameter{suggestion(name, values)}")


def _combined(left: Quantity, symbol: str, right: Quantity) -> Quantity:
    kinds = {left.kind, right.kind} - {""} if symbol in "+-" else set()
    if len(kinds) > 1:
        raise Mistakes(f"units of {left.kind} and of {right.kind} cannot be added")
    return Quantity(_OPERATORS[symbol](left.value, right.value), "".join(kinds))


def _called(call: Call, arguments: list[float]) -> Quantity:
    name = call.function.lower()
    if name not in FUNCTIONS:
        raise Mistakes(f"unknown function {quoted(call.function)}{suggestion(name, FUNCTIONS)}")
    if name in _OF_ANGLES:
        if "pi" in names_in(call):
            raise Mistakes(f"{name}() takes degrees, like every angle; write 180 in place of pi")
        arguments = [math.radians(argument) for argument in arguments]
    try:
        return Quantity(float(FUNCTIONS[name](*arguments)))
    except TypeError:
        raise Mistakes(f"{name}() does not take {len(arguments)} argument(s)") from None
