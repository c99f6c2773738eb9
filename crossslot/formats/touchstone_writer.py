"""Touchstone 1 and 2.1 files of a result, and its scikit-rf Network."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError, Place, Problem
from crossslot.extras import require
from crossslot.formats.atomic import write_file
from crossslot.results.result import Result
from crossslot.text import one_line

if TYPE_CHECKING:
    import skrf

PAIRS_PER_LINE = 4
NORMALISATION = (
    "S-parameter uses the traveling definition",
    "Each mode is normalised to its own wave impedance; the R of the option line is nominal.",
    "Each point is followed by the propagation constants (1/m) and the wave impedances (ohm).",
)
OF_TEM = "A TEM port's impedance is its voltage over its current, and its R is true."


def choose_version(path: Path, port_count: int, version: str | None = None) -> str:
    """`version`, or else the one that the name implies. Refuses a name that readers would."""
    suffix = path.suffix.lower()
    if suffix == f".s{port_count}p":
        return version or "1"
    if suffix == ".ts" and version != "1":
        return "2.1"
    cause = f"a Touchstone file of {port_count} port mode(s) ends in .s{port_count}p"
    raise InputError(Problem(f"{cause}, or in .ts for version 2.1", Place(str(path))))


def is_touchstone(path: Path) -> bool:
    return re.fullmatch(r"\.(s[0-9]+p|ts)", path.suffix.lower()) is not None


def write_touchstone(result: Result, path: Path, version: str | None = None) -> None:
    version = choose_version(path, len(result.ports), version)
    write_file(path, "".join(f"{line}\n" for line in _lines(result, version)).encode("ascii"))


def _lines(result: Result, version: str) -> Iterator[str]:
    count = len(result.ports)
    yield f"! Written by crossslot {_comment(result.program_version)}"
    if result.title:
        # In quotes after a label, a title cannot pass for one of the comments that tools read.
        yield f'! Title: "{_comment(result.title)}"'
    yield f"! Estimated largest error of S: {result.error.max():.1e}"
    yield from (f"! {line}" for line in NORMALISATION)
    resistances = _resistances(result)
    if any(label.endswith(":TEM") for label in result.ports):
        yield f"! {OF_TEM}"
    yield from (f"! Port[{i}] = {_comment(label)}" for i, label in enumerate(result.ports, 1))
    if version != "1":
        yield f"[Version] {version}"
    yield f"# Hz S RI R {resistances[0]}"
    if version != "1":
        yield f"[Number of Ports] {count}"
        if count == 2:
            yield "[Two-Port Data Order] 21_12"
        yield f"[Number of Frequencies] {len(result.frequency)}"
        if len(set(resistances)) > 1:
            yield f"[Reference] {' '.join(resistances)}"
        yield "[Network Data]"
    for index in np.argsort(result.frequency):
        yield from _point(result, index)
    if version != "1":
        yield "[End]"


def _resistances(result: Result) -> list[str]:
    """That of each TEM port at mid-band. The others have none, and take the first of those."""
    ohms = result.impedance[len(result.frequency) // 2].real
    known = {i: f"{ohms[i]:.9g}" for i, label in enumerate(result.ports) if label.endswith(":TEM")}
    return [known.get(i, next(iter(known.values()), "50")) for i in range(len(ohms))]


def _point(result: Result, index: int) -> Iterator[str]:
    s = result.s[index]
    # A two-port alone is written column by column, and on one line.
    rows = [s.T.ravel()] if len(s) == 2 else s
    lead = repr(float(result.frequency[index]))
    for row in rows:
        for start in range(0, len(row), PAIRS_PER_LINE):
            yield f"{lead} {_pairs(row[start : start + PAIRS_PER_LINE])}"
            lead = " " * len(lead)
    yield f"! Gamma ! {_pairs(result.propagation[index])}"
    yield f"! Port Impedance {_pairs(result.impedance[index])}"


def _pairs(values: Array) -> str:
    return " ".join(f"{value.real: .12e} {value.imag: .12e}" for value in values.tolist())


def _comment(text: str) -> str:
    """ASCII on one line. Readers look for keywords after any `!`, and for `S-parameter uses`."""
    text = one_line(text).replace("!", r"\x21").replace("S-parameter uses", "S parameter uses")
    return text.encode("ascii", "backslashreplace").decode()


def to_network(result: Result) -> "skrf.Network":
    """A scikit-rf Network whose reference impedances are those of the modes."""
    require("skrf")
    import skrf

    network = skrf.Network(
        frequency=skrf.Frequency.from_f(result.frequency, unit="Hz"),
        s=result.s,
        z0=result.impedance,
        s_def="traveling",
        name=result.title or None,
    )
    network.frequency.unit = "GHz"
    network.port_names = list(result.ports)
    network.gamma = result.propagation
    return network
