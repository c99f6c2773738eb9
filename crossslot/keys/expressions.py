"""Arithmetic on numbers, units and parameters. The grammar below is all that is ever run.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("^" | "**") signed]
atom    = number [unit] | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import re
from functools import lru_cache
from typing import NamedTuple

from crossslot import limits
from crossslot.keys.mistakes import Mistakes, quoted, suggestion
from crossslot.keys.units import UNITS, Unit

NAME = r"[^\W\d]\w*"
TYPOGRAPHY = str.maketrans({
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
    **dict.fromkeys("\u00d7\u00b7\u22c5", "*"),
    "\u00f7": "/",
})  # fmt: skip
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"(?:\s*(?P<unit>M?S/m\b|{NAME}|''|[\"%\u00b0\u2033\u201d]))?|(?P<name>{NAME})|\*\*|\S"
)


class Number(NamedTuple):
    value: float
    unit: Unit | None = None


class Call(NamedTuple):
    function: str
    arguments: tuple["Term", ...]


class Series(NamedTuple):
    """Operations of one rank, applied from left to right."""

    first: "Term"
    rest: tuple[tuple[str, "Term"], ...]


Term = Number | Call | Series | str


@lru_cache(maxsize=4096)
def parse(text: str) -> Term:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise Mistakes(f"an expression may have at most {limits.EXPRESSION_CHARACTERS} characters")
    return _Parser(text).whole()


def names_in(term: Term) -> list[str]:
    """The parameters and constants that a term uses."""
    if isinstance(term, Call):
        return [name for argument in term.arguments for name in names_in(argument)]
    if isinstance(term, Series):
        return names_in(term.first) + [name for _, other in term.rest for name in names_in(other)]
    return [term] if isinstance(term, str) else []


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text.translate(TYPOGRAPHY)))[::-1]
        self.depth = 0

    def whole(self) -> Term:
        term = self._sum()
        if self.tokens:
            raise self._unexpected()
        return term

    def _take(self, *symbols: str) -> str:
        return self.tokens.pop()[0] if self.tokens and self.tokens[-1][0] in symbols else ""

    def _sum(self) -> Term:
        first, rest = self._product(), []
        while symbol := self._take("+", "-"):
            rest.append((symbol, self._product()))
        return Series(first, tuple(rest)) if rest else first

    def _product(self) -> Term:
        first, rest = self._signed(), []
        while symbol := self._take("*", "/"):
            rest.append((symbol, self._signed()))
        return Series(first, tuple(rest)) if rest else first

    def _signed(self) -> Term:
        self.depth += 1
        if self.depth > limits.EXPRESSION_NESTING:
            raise Mistakes(f"an expression may nest at most {limits.EXPRESSION_NESTING} deep")
        if sign := self._take("+", "-"):
            term: Term = Series(Number(0.0), ((sign, self._signed()),))
        else:
            term = self._atom()
            if self._take("^", "**"):
                term = Series(term, (("^", self._signed()),))
        self.depth -= 1
        return term

    def _atom(self) -> Term:
        if self._take("("):
            return self._closed(self._sum())
        if not self.tokens or not self.tokens[-1].lastgroup:
            raise self._unexpected()
        token = self.tokens.pop()
        if token["number"]:
            return Number(float(token["number"]), self._unit(token))
        if not self._take("("):
            return str(token["name"])
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        return self._closed(Call(token["name"], tuple(arguments)))

    def _closed(self, term: Term) -> Term:
        if self._take(")"):
            return term
        if self.tokens:
            raise self._unexpected()
        raise Mistakes(
            f"{quoted(self.text)} lacks a ')'; inside [ ] or {{ }}, "
            "put an expression that has a comma in quotes"
        )

    def _unit(self, token: re.Match[str]) -> Unit | None:
        if not (name := token["unit"]):
            return None
        if name.casefold() not in UNITS:
            hint = suggestion(name, (unit.name for unit in UNITS.values()))
            raise Mistakes(
                f"{quoted(name)} in {quoted(self.text)} is no unit"
                + (hint or f"; a product is written {token['number']}*{name}")
            )
        return UNITS[name.casefold()]

    def _unexpected(self) -> Mistakes:
        found = self.tokens[-1][0] if self.tokens else ""
        if found == "," and re.search(r"\d,\d", self.text):
            return Mistakes(decimal_comma(self.text))
        if re.fullmatch(r"[-+]?\.(nan|inf)", self.text.lower()):
            return Mistakes(f"{quoted(self.text)} is not a finite number")
        reason = f"{quoted(found)} is out of place" if found else "it ends too soon"
        return Mistakes(f"{quoted(self.text)} is no number or expression: {reason}")


def decimal_comma(text: str) -> str:
    return f"{quoted(text)} has a decimal comma; write {quoted(text.replace(',', '.'))}"
