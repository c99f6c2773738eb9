"""The amplitudes that an array is to have."""

import math
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crossslot import limits
from crossslot.constants import Array
from crossslot.errors import InputError, Place, Problem
from crossslot.keys import Mistakes
from crossslot.keys.files import read_text
from crossslot.results.cuts import side_lobe_level

_FORMS = "uniform, chebyshev:DB, taylor:DB, taylor:DB:NBAR, or a .csv file"
_LEVELS = 13.5, 60.0
_WEAKEST = 0.01


@dataclass(frozen=True, eq=False)
class Taper:
    """`level` is that of the side lobes in dB, if the taper is made for one. `listed` amplitudes
    are `[rows, slots]`, or one row."""

    name: str
    level: float | None = None
    even_lobes: int = 0
    listed: Array | None = None
    path: Path | None = None

    @classmethod
    def read(cls, text: str) -> "Taper":
        if text.lower().endswith(".csv"):
            return cls(Path(text).name, listed=_listed(Path(text)), path=Path(text))
        match = re.fullmatch(
            r"uniform|(chebyshev|taylor):-?(\d+\.?\d*)(?:db)?(?::([1-9]\d?))?", text.lower()
        )
        if not match or (match[3] and match[1] != "taylor"):
            raise InputError(f"--taper {text}: write {_FORMS}")
        if not match[1]:
            return cls("uniform")
        level = float(match[2])
        if not _LEVELS[0] <= level <= _LEVELS[1]:
            raise InputError(f"--taper {text}: take a level from {_LEVELS[0]} to {_LEVELS[1]:g} dB")
        # The fewest lobes of equal height with which Taylor's taper reaches its level.
        fewest = math.ceil(2 * (math.acosh(10 ** (level / 20)) / math.pi) ** 2 + 0.5)
        even_lobes = int(match[3] or fewest) if match[1] == "taylor" else 0
        return cls(f"{level:g} dB {match[1].title()}", level, even_lobes)

    def amplitudes(self, rows: int, count: int) -> Array:
        """`[rows, count]`, up to 1."""
        if self.listed is not None and self.listed.shape == (rows, count):
            found = self.listed
        else:
            found = np.outer(self._along(rows) if rows > 1 else 1, self._along(count))
        if found.min() < _WEAKEST * found.max():
            raise InputError(
                f"the taper asks for a slot with under {100 * _WEAKEST:g} % of the strongest "
                "amplitude; take a milder one"
            )
        return np.asarray(found / found.max())

    def side_lobes(self, amplitudes: Array, pitch: float, is_along: bool) -> float:
        """In dB, of half-wave slots with these `amplitudes`, `pitch` wavelengths apart in a line,
        which `is_along` them or else across."""
        angles = np.linspace(-89.9, 89.9, 1799)
        sines = np.sin(np.radians(angles))
        field = np.exp(math.tau * 1j * pitch * np.outer(sines, range(len(amplitudes)))) @ amplitudes
        if is_along:
            field *= np.cos(math.pi / 2 * sines) / np.sqrt(1 - sines**2)
        found = side_lobe_level(angles, 20 * np.log10(abs(field) + 1e-12))
        return max(-self.level, round(found, 1)) if self.level else round(found, 1)

    def _along(self, count: int) -> Array:
        if self.listed is not None:
            if self.listed.shape != (1, count):
                rows, columns = self.listed.shape
                cause = (
                    f"it lists {rows * columns} amplitudes; give one for each slot, with a line "
                    "for each row of a planar array"
                )
                raise InputError(Problem(cause, Place(str(self.path))))
            return np.asarray(self.listed[0])
        if not self.level:
            return np.ones(count)
        from scipy.signal import windows

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "This window is not suitable")
            if self.even_lobes:
                return np.asarray(windows.taylor(count, self.even_lobes, self.level))
            return np.asarray(windows.chebwin(count, self.level))


def _listed(path: Path) -> Array:
    """One line or column for a row of slots, or a line for each row. Under a heading, a column
    that is called amplitude counts alone."""
    try:
        text = read_text(path, limits.TABLE_BYTES)
    except Mistakes as error:
        raise InputError(Problem(str(error), Place(str(path)))) from None
    delimiter = next((each for each in ";\t" if each in text), ",")
    rows: list[list[float]] = []
    columns, has_heading = slice(None), False
    for number, line in enumerate(text.splitlines(), 1):
        if not (line := line.strip(" ,;\t")) or line.startswith("#"):
            continue
        cells = [cell.strip(' "').lower() for cell in line.split(delimiter)]
        if not (rows or has_heading or any(map(_is_number, cells))):
            has_heading = True
            if "amplitude" in cells:
                columns = slice(cells.index("amplitude"), cells.index("amplitude") + 1)
            continue
        rows.append(_amplitudes(cells[columns], Place(str(path), number)))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(
                Problem("this line is not as long as the first", Place(str(path), number))
            )
    if not rows:
        raise InputError(Problem("it lists no amplitudes", Place(str(path))))
    return np.array(rows).reshape(1, -1) if len(rows[0]) == 1 else np.array(rows)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", cell))


def _amplitudes(cells: list[str], place: Place) -> list[float]:
    if not (cells and all(map(_is_number, cells))):
        raise InputError(Problem("each cell must be an amplitude, as 0.7", place))
    values = [float(cell.replace(",", ".")) for cell in cells]
    if not all(0 < value < math.inf for value in values):
        raise InputError(Problem("amplitudes must be above 0, and not in dB", place))
    return values
