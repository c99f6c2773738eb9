"""Reads Touchstone files of versions 1 and 2."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from crossslot import limits
from crossslot.constants import Array
from crossslot.errors import InputError, Place, Problem
from crossslot.keys.expressions import TYPOGRAPHY, decimal_comma
from crossslot.keys.files import read_text
from crossslot.keys.mistakes import Mistakes, mistake_in, quoted
from crossslot.keys.units import UNITS
from crossslot.text import one_line

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NO_WAVE = re.compile(r"-(inf|infinity|1\.#inf0*)", re.IGNORECASE)
# Two segments of a sweep may share a frequency, and differ there by noise up to this.
_SEGMENTS_DIFFER = 0.05
_KEYWORDS = (
    "version",
    "number of ports",
    "two-port data order",
    "number of frequencies",
    "number of noise frequencies",
    "reference",
    "matrix format",
)
_NOISE_COLUMNS = 5


@dataclass(frozen=True, eq=False)
class Touchstone:
    """`s` is `[F, to, from]`, at the file's own reference; `frequency` is in Hz, and rises.

    `resistances` are those of the reference, if the file gives any. They are surely real, and no
    convention, if the file `is_in_ohms`.
    """

    frequency: Array
    s: Array
    resistances: tuple[float, ...] = (50.0,)
    is_in_ohms: bool = False


def read_touchstone(path: Path) -> Touchstone:
    """Or raise an `InputError` that names the line."""
    try:
        return parse_touchstone(read_text(path, limits.TOUCHSTONE_BYTES), path)
    except Mistakes as error:
        raise InputError(
            *(
                Problem(mistake.cause, mistake.place or Place(one_line(str(path))))
                for mistake in error.mistakes
            )
        ) from None


def parse_touchstone(text: str, path: Path) -> Touchstone:
    file = _File(path)
    file.scan(text if text.isascii() else text.translate(TYPOGRAPHY))
    size = file.ports()
    rows, columns = file.entries(size)
    table = file.table(1 + 2 * len(rows))
    matrices = np.zeros((len(table), size, size), complex)
    with np.errstate(all="ignore"):
        values = _complex(table[:, 1::2], table[:, 2::2], file.form)
        matrices[:, columns, rows] = values  # a triangle stands for a symmetric matrix
        matrices[:, rows, columns] = values
        s = matrices if file.kind == "s" else file.scattering(matrices)
        frequency = table[:, 0] * file.unit
    if not (abs(s).max() < 1e9 and np.isfinite(frequency).all()):
        raise file.mistake(file.option_line, "the data give no finite S; check this option line")
    is_in_ohms = len(set(file.resistances)) > 1 or (file.kind != "s" and bool(file.keywords))
    return Touchstone(*file.merged(frequency, s), tuple(file.resistances), is_in_ohms)


def has_references(resistances: Sequence[float], ports: int) -> bool:
    return len(resistances) in (1, ports) and min(resistances) > 0


def _complex(first: Array, second: Array, form: str) -> Array:
    if form == "ri":
        return first + 1j * second
    return (10 ** (first / 20) if form == "db" else first) * np.exp(1j * np.radians(second))


@dataclass
class _File:
    """`keywords` and `data` keep the number of each line, and `starts` that of each record."""

    path: Path
    unit: float = 1e9
    kind: str = "s"
    form: str = "ma"
    resistances: list[float] = field(default_factory=lambda: [50.0])
    option_line: int = 0
    keywords: dict[str, tuple[int, str]] = field(default_factory=dict)
    data: list[tuple[int, list[float]]] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)

    def mistake(self, line: int, cause: str) -> Mistakes:
        return mistake_in(self.path, line, cause)

    def scan(self, text: str) -> None:
        section = ""
        for number, whole in enumerate(text.split("\n"), 1):
            if not (line := whole.partition("!")[0].strip()):
                continue
            if line.startswith("["):
                keyword, _, rest = line[1:].lower().partition("]")
                keyword = " ".join(keyword.replace("_", " ").split())
                if section != "begin information" or keyword == "end information":
                    section = keyword
                    self._keyword(number, keyword, rest.strip())
            elif section in ("begin information", "noise data", "end"):
                continue
            elif line.startswith("#"):
                self._options(number, line[1:].lower().split())
            elif not self.option_line:
                raise self.mistake(
                    number,
                    "an option line such as '# GHz S MA R 50' must come "
                    "first; start comments with '!'",
                )
            elif section == "reference":
                self.resistances += self._numbers(number, line)
            elif self.keywords and section != "network data":
                raise self.mistake(number, "the data must follow [Network Data]")
            else:
                self.data.append((number, self._numbers(number, line)))
        if not self.data:
            raise self.mistake(1, "the file holds no network data")

    def _keyword(self, number: int, keyword: str, rest: str) -> None:
        if keyword == "mixed-mode order":
            raise self.mistake(number, "mixed-mode data have no meaning for guides")
        if keyword not in (
            *_KEYWORDS,
            "network data",
            "noise data",
            "begin information",
            "end information",
            "end",
        ):
            raise self.mistake(number, f"unknown keyword {quoted(keyword)}")
        if keyword == "version" and not rest.startswith("2."):
            raise self.mistake(number, f"versions 2.0 and 2.1 are read, not {quoted(rest)}")
        if keyword == "reference":
            self.resistances = self._numbers(number, rest)
        self.keywords[keyword] = number, rest

    def _options(self, number: int, words: list[str]) -> None:
        if self.option_line:
            return  # the specification has later option lines ignored
        self.option_line = number
        while words:
            word = words.pop(0)
            if word in ("hz", "khz", "mhz", "ghz", "thz"):
                self.unit = UNITS[word].size
            elif word in ("s", "y", "z", "g", "h"):
                self.kind = word
            elif word in ("ri", "ma", "db"):
                self.form = word
            elif word == "r":  # scikit-rf leaves it bare where its ports' impedances differ
                self.resistances = []
                while words and _NUMBER.fullmatch(words[0]):
                    self.resistances.append(float(words.pop(0)))
            else:
                raise self.mistake(
                    number,
                    f"{quoted(word)} has no place in an option line, such as '# GHz S MA R 50'",
                )

    def _numbers(self, number: int, line: str) -> list[float]:
        words = line.split()
        if not line.strip("0123456789+-.eE \t"):
            try:
                return list(map(float, words))
            except ValueError:
                pass
        words = [
            "-1e999" if self.form == "db" and _NO_WAVE.fullmatch(word) else word for word in words
        ]
        word = next((word for word in words if not _NUMBER.fullmatch(word)), None)
        if word is None:
            return list(map(float, words))
        raise self.mistake(
            number,
            decimal_comma(word)
            if re.search(r"\d,\d", word)
            else f"{quoted(word)} is no number; values are separated by spaces",
        )

    def _count(self, keyword: str) -> int:
        line, text = self.keywords[keyword]
        if not re.fullmatch("0*[1-9][0-9]{0,8}", text):
            raise self.mistake(line, f"expected a positive whole number, not {quoted(text)}")
        return int(text)

    def ports(self) -> int:
        if "number of ports" in self.keywords:
            size = self._count("number of ports")
        elif match := re.fullmatch(r"\.[a-z]([1-9][0-9]{0,8})p", self.path.suffix.lower()):
            size = int(match[1])
        else:
            raise self.mistake(
                1,
                "the number of ports is unknown: end the file's name in .s2p or "
                "the like, or give [Number of Ports]",
            )
        if size > limits.PORT_MODES:
            raise self.mistake(1, f"a file may have at most {limits.PORT_MODES} ports")
        return size

    def entries(self, size: int) -> tuple[Array, Array]:
        """The row and the column of each pair of values in a record."""
        line, layout = self.keywords.get("matrix format", (0, "full"))
        if layout in ("lower", "upper"):
            rows, columns = (np.tril_indices if layout == "lower" else np.triu_indices)(size)
            return rows, columns
        if layout != "full":
            raise self.mistake(line, f"expected Full, Lower or Upper, not {quoted(layout)}")
        rows, columns = np.indices((size, size)).reshape(2, -1)
        line, order = self.keywords.get(
            "two-port data order", (1, "" if self.keywords else "21_12")
        )
        if size == 2 and order not in ("12_21", "21_12"):
            raise self.mistake(line, "a two-port needs [Two-Port Data Order] 12_21 or 21_12")
        return (columns, rows) if size == 2 and order == "21_12" else (rows, columns)

    def table(self, width: int) -> Array:
        """`[F, width]`. Each frequency starts a line, which exposes a missing or extra value."""
        records: list[list[float]] = []
        for index, (line, numbers) in enumerate(self.data):
            if records and len(records[-1]) < width:
                records[-1] += numbers
            elif records and numbers[0] <= records[-1][0] and self._is_noise(index, width):
                break
            elif numbers[0] >= (records[-1][0] if records else 0):
                records.append(list(numbers))
                self.starts.append(line)
            else:
                raise self.mistake(line, f"frequencies must rise, but {numbers[0]:g} does not")
            if len(records[-1]) > width:
                break
        if len(records[-1]) != width:
            raise self.mistake(
                self.starts[-1],
                f"expected a frequency and {width - 1} values from this line "
                "on; check the number of ports, and that no value is missing",
            )
        key = "number of frequencies"
        if key in self.keywords and self._count(key) != len(records):
            raise self.mistake(self.keywords[key][0], f"the file holds {len(records)} frequencies")
        return np.array(records)

    def merged(self, frequency: Array, s: Array) -> tuple[Array, Array]:
        """Each frequency once, with the mean of its records."""
        is_new = np.diff(frequency, prepend=-1) > 0
        clashes = ~is_new[1:] & (abs(np.diff(s, axis=0)).max(axis=(1, 2)) > _SEGMENTS_DIFFER)
        if clashes.any():
            line = self.starts[1 + int(np.argmax(clashes))]
            raise self.mistake(
                line, "frequencies must rise, but this one repeats, with other values"
            )
        firsts = np.flatnonzero(is_new)
        counts = np.diff(firsts, append=len(s))[:, None, None]
        return frequency[firsts], np.add.reduceat(s, firsts) / counts

    def _is_noise(self, index: int, width: int) -> bool:
        """In version 1, a two-port's noise data follow with no keyword."""
        return (
            width == 9
            and not self.keywords
            and all(len(numbers) == _NOISE_COLUMNS for _, numbers in self.data[index:])
        )

    def scattering(self, matrices: Array) -> Array:
        """From Z, Y, H or G. Version 1 holds them normalised, version 2 in ohms and siemens."""
        size = matrices.shape[-1]
        if self.kind in "hg" and size != 2:
            raise self.mistake(self.option_line, "only a two-port has H or G parameters")
        if self.keywords and not has_references(self.resistances, size):
            raise self.mistake(self.option_line, "each port needs a positive reference resistance")
        # +1 where the matrix gives a port's voltage, -1 where it gives its current
        sign = np.resize({"z": [1], "y": [-1], "h": [1, -1], "g": [-1, 1]}[self.kind], size)
        if self.keywords:
            scale = np.array(self.resistances) ** (-sign / 2)
            matrices = matrices * np.outer(scale, scale)
        identity = np.eye(size)
        try:
            return sign[:, None] * np.linalg.solve(matrices + identity, matrices - identity)
        except np.linalg.LinAlgError:
            return np.full_like(matrices, np.nan)
