"""A result as columns of numbers, and those as CSV."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from crossslot.errors import InputError
from crossslot.formats.atomic import write_file
from crossslot.results import feed
from crossslot.results.antenna import AntennaFigures
from crossslot.results.drive import Drive, active_reflection, aperture_amplitudes, driven_pattern
from crossslot.results.entries import decibels, entry_name, magnitude_db
from crossslot.results.polarisation import Polarisation, co_and_cross
from crossslot.results.result import Result
from crossslot.text import one_line

Columns = Mapping[str, Any]

FORMULA_MARKS = ("=", "+", "-", "@")


def s_columns(result: Result) -> Columns:
    """One row a frequency, with every entry as real and imaginary part."""
    columns = {"frequency_hz": result.frequency, "error": result.error}
    for to, source in product(range(len(result.ports)), repeat=2):
        name = f"S({result.ports[to]}, {result.ports[source]})"
        columns |= _parts(name, result.s[:, to, source], " ")
    return columns


def polar_columns(result: Result, entries: Sequence[tuple[int, int]]) -> Columns:
    waves = {entry_name(result.ports, entry): result.s[:, *entry] for entry in entries}
    return {"frequency_hz": result.frequency, **_polar(waves), "error": result.error}


def active_columns(result: Result, drive: Drive) -> Columns:
    waves = {f"active({port})": wave for port, wave in active_reflection(result, drive).items()}
    return {"frequency_hz": result.frequency, **_polar(waves)}


def power_columns(result: Result, port: int) -> Columns:
    shares = {name: values[:, port] for name, values in vars(result.power).items()}
    return {"frequency_hz": result.frequency, **shares}


def loss_columns(result: Result, port: int) -> Columns:
    """One row a frequency and block."""
    if result.absorbed is None:
        raise InputError(
            "the result has no absorbed power by block: its netlist has nothing lossy, such as a "
            "'conductivity', or an older crossslot wrote it"
        )
    shares = result.absorbed.shares[:, port]
    return {
        "frequency_hz": np.repeat(result.frequency, shares.shape[1]),
        "block": np.tile(result.absorbed.blocks, len(shares)),
        "absorbed": shares.ravel(),
    }


def antenna_columns(result: Result, figures: AntennaFigures) -> Columns:
    return {"frequency_hz": result.frequency, **figures.columns()}


def feed_columns(result: Result, figures: feed.FeedFigures) -> Columns:
    """One row a frequency and plane."""
    return {
        "frequency_hz": np.repeat(result.frequency, len(figures.phi)),
        "phi_deg": np.tile(figures.phi, len(result.frequency)),
        **{
            f"{name}_{unit.lower()}": getattr(figures, name).ravel()
            for name, unit in feed.UNITS.items()
        },
    }


def pattern_columns(result: Result, drive: Drive, polarisation: Polarisation = None) -> Columns:
    """One row a frequency and direction."""
    pattern = driven_pattern(result, drive)
    co, cross = co_and_cross(pattern, polarisation)
    frequency, theta, phi = np.meshgrid(result.frequency, pattern.theta, pattern.phi, indexing="ij")
    columns = {
        "frequency_hz": frequency,
        "theta_deg": theta,
        "phi_deg": phi,
        "gain_dbi": decibels(pattern.gain),
        "right_hand_gain_dbic": magnitude_db(pattern.right_hand),
        "left_hand_gain_dbic": magnitude_db(pattern.left_hand),
        "axial_ratio_db": 20 * np.log10(pattern.axial_ratio),
        **_parts("e_theta", pattern.e_theta),
        **_parts("e_phi", pattern.e_phi),
        "co_polar_gain_dbi": magnitude_db(co),
        "cross_polar_gain_dbi": magnitude_db(cross),
    }
    return {name: values.ravel() for name, values in columns.items()}


def slot_columns(result: Result, drive: Drive) -> Columns:
    """One row a frequency and aperture."""
    amplitudes = aperture_amplitudes(result, drive)
    assert result.apertures is not None
    points, count, _ = amplitudes.shape
    x, y = np.tile(result.apertures.centres, (points, 1)).T
    return {
        "frequency_hz": np.repeat(result.frequency, count),
        "aperture": np.tile(result.apertures.names, points),
        "x_m": x,
        "y_m": y,
        **_parts("e_x", amplitudes[..., 0].ravel()),
        **_parts("e_y", amplitudes[..., 1].ravel()),
    }


def _parts(name: str, values: Any, joint: str = "_") -> dict[str, Any]:
    return {f"{name}{joint}re": values.real, f"{name}{joint}im": values.imag}


def _polar(waves: Columns) -> dict[str, Any]:
    columns = {}
    for name, values in waves.items():
        columns[f"{name} dB"] = magnitude_db(values)
        columns[f"{name} deg"] = np.angle(values, deg=True)
    return columns


def write_csv(columns: Columns, path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(
        zip(*(map(_cell, np.asarray(values).tolist()) for values in columns.values()), strict=True)
    )
    write_file(path, text.getvalue())


def _cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(FORMULA_MARKS) + one_line(value)
    return "" if isinstance(value, float) and math.isnan(value) else value
