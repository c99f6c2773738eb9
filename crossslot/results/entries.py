"""Naming the entries of an S-matrix, and the quantities that engineers read from them."""

import re
from collections.abc import Sequence

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.text import suggest

FLOOR_DB = -300.0


def port_index(ports: Sequence[str], name: str) -> int:
    """`name` is `port:mode`, with the mode in any letter case, or a port, for its first mode."""
    for index, label in enumerate(ports):
        port, _, mode = label.rpartition(":")
        if name in (label, port) or (
            name.startswith(f"{port}:") and name[len(port) + 1 :].lower() == mode.lower()
        ):
            return index
    hint = suggest(name, ports) or f"; there are {', '.join(ports)}"
    raise InputError(f"there is no port '{name}'{hint}")


def entry_index(ports: Sequence[str], text: str) -> tuple[int, int]:
    """(to, from) for `S21` or `S12_3`, which count rows from 1, or for `TO,FROM` by name."""
    if match := re.fullmatch(r"[sS](?:([0-9])([0-9])|([0-9]{1,6})_([0-9]{1,6}))", text):
        row, column = (int(number) - 1 for number in match.groups() if number)
        if not (0 <= row < len(ports) and 0 <= column < len(ports)):
            raise InputError(f"there is no {text}: the matrix is {len(ports)} by {len(ports)}")
        return row, column
    if text.count(",") != 1:
        raise InputError(f"'{text}' names no entry; write S21, or two ports as TO,FROM")
    to, source = (port_index(ports, name.strip()) for name in text.split(","))
    return to, source


def chosen_entries(
    ports: Sequence[str], texts: Sequence[str] = (), column: int = 0
) -> list[tuple[int, int]]:
    """The entries that `texts` name, or else the response to one port mode."""
    named = [entry_index(ports, text) for text in texts]
    return named or [(row, column) for row in range(len(ports))]


def entry_name(ports: Sequence[str], entry: tuple[int, int]) -> str:
    """Such as `S(out, in)`. A mode is named only where its port has several."""
    names = [label.rpartition(":")[0] for label in ports]
    to, source = (names[i] if names.count(names[i]) == 1 else ports[i] for i in entry)
    return f"S({to}, {source})"


def decibels(power: Array) -> Array:
    """Of a power ratio. The floor keeps an exact null finite."""
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def magnitude_db(waves: Array) -> Array:
    return decibels(abs(waves) ** 2)


def group_delay(frequency: Array, waves: Array) -> Array:
    """-d(phase)/d(omega) in seconds, by differences along the sweep."""
    if len(frequency) < 2:
        raise InputError("a group delay needs a sweep of two points or more")
    phase = np.unwrap(np.angle(waves))
    return -np.gradient(phase, 2 * np.pi * frequency, edge_order=2 if len(phase) > 2 else 1)


def follows_phase(waves: Array) -> bool:
    """Whether a sweep's steps are short enough for differences to give the delay. At a few of them
    the phase may jump, as it does at a null."""
    return bool(np.quantile(abs(np.angle(waves[1:] * waves[:-1].conj())), 0.9) < np.pi / 4)


def nearest_point(frequency: Array, wanted: float | None) -> int:
    """The index of the sweep point nearest to `wanted` (Hz), or to the middle of the band."""
    low, high = frequency.min(), frequency.max()
    if wanted is None:
        wanted = (low + high) / 2
    if not low * (1 - 1e-6) <= wanted <= high * (1 + 1e-6):
        raise InputError(f"{wanted / 1e9:g} GHz is outside the sweep, {band_text(low, high)}")
    return int(np.argmin(abs(frequency - wanted)))


def band_text(low: float, high: float) -> str:
    return f"{low / 1e9:g} GHz" if low == high else f"{low / 1e9:g} to {high / 1e9:g} GHz"
