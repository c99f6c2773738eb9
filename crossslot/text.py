"""Names and titles are the user's text: they are shown, and never interpreted."""

import math
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable

# Control and format characters, surrogates, unassigned code points, and line separators.
UNPRINTABLE = {"Cc", "Cf", "Cs", "Cn", "Zl", "Zp"}


def one_line(text: str) -> str:
    """`text` with its line breaks and control characters written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in UNPRINTABLE else letter
        for letter in text
    )


def printable(text: str) -> str:
    """As `one_line`, but line feeds stay."""
    return "\n".join(map(one_line, text.split("\n")))


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message that names the nearest choice, or nothing where none is near."""
    import difflib

    spellings = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), spellings, n=1)
    return f"; did you mean '{spellings[near[0]]}'?" if near else ""


def shell_command(words: list[str]) -> str:
    """Windows knows only double quotes, and its paths have backslashes."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def amount(value: float, unit: str, sign: str = "", digits: int = 0) -> str:
    """Levels and angles get two decimals and all else four digits, unless `digits` are given."""
    if math.isnan(value):
        return "-"
    style = ".2f" if unit.startswith("dB") or unit == "deg" else ".4g"
    style = f".{digits}g" if digits and abs(value) < 10**digits else style
    return f"{value:{sign}{style}} {unit}".rstrip()


def margin_text(value: float, unit: str, digits: int = 0) -> str:
    """A difference of gains is in plain dB."""
    return amount(value, unit.removesuffix("i"), "+", digits)
