"""Results and netlists whose content is known without the solver."""

import multiprocessing
import os
import signal
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from crossslot import load_netlist
from crossslot.results.result import Absorbed, Apertures, FarField, PeakFields, Power, Result
from crossslot.studies.sampling import Plan
from crossslot.studies.study import run_study


def random_result(count=2, points=5, **changes):
    """Not reciprocal, so that a transposed matrix shows."""
    random = np.random.default_rng(count)

    def waves(*shape):
        return random.uniform(-0.4, 0.4, shape) + 1j * random.uniform(-0.4, 0.4, shape)

    result = Result(
        frequency=np.linspace(9e9, 11e9, points),
        s=waves(points, count, count),
        ports=tuple(f"p{number}:TE10" for number in range(1, count + 1)),
        error=random.uniform(0, 1e-4, points),
        cutoff=np.full(count, 6.557e9),
        propagation=150j + waves(points, count),
        impedance=500 + waves(points, count),
        power=Power(*random.uniform(0, 0.2, (5, points, count))),
        accuracy=1e-3,
    )
    return replace(result, **changes)


def antenna(fields, theta, phi, radiated=1.0):
    """One frequency, and a matched port for each `(e_theta, e_phi)` of `fields(theta, phi)`."""
    theta, phi = np.asarray(theta, float), np.asarray(phi, float)
    grid = np.meshgrid(np.radians(theta), np.radians(phi), indexing="ij")
    values = np.array([np.broadcast_arrays(*port, grid[0])[:2] for port in fields(*grid)], complex)
    count = len(values)
    return random_result(
        count,
        points=1,
        s=np.zeros((1, count, count), complex),
        far_field=FarField(theta, phi, values[None, :, 0], values[None, :, 1]),
        radiation=radiated * np.eye(count, dtype=complex)[None],
    )


def full_result():
    """Every optional member is present."""
    base = random_result(2, points=3)
    random = np.random.default_rng(7)
    e_theta, e_phi = random.normal(size=(2, 3, 2, 7, 4, 2)) @ [1, 1j]
    return replace(
        base,
        absorbed=Absorbed(("iris.1", "line"), np.linspace(0, 0.1, 12).reshape(3, 2, 2)),
        peak_fields=PeakFields(base.frequency[1:], ("p1:TE10",), np.array([[3e3], [4e3]])),
        radiation=np.eye(2) - base.s.conj().swapaxes(1, 2) @ base.s,
        far_field=FarField(np.linspace(0, 90, 7), np.arange(4) * 90.0, e_theta, e_phi),
        apertures=Apertures(
            ("air.a", "air/b", "=1+1"),
            random.normal(size=(3, 2)),
            random.normal(size=(3, 2, 3, 2, 2)) @ [1, 1j],
        ),
        excitation=np.array([1, 0.5j]),
        limiting_block="feed",
        warnings=("one", "two\nlines"),
        solves=3,
        level=2,
        title="Fente rayonnante à 45°",
        netlist="# µm\nsweep: 10\n",
        overrides={"a/b": "0.9 in"},
        aperture_area=1e-3,
    )


LINE = """\
title: A plain line
parameters:
  length: 20   # from flange to flange
  width: 22.86
  twice: 2*length
sweep: [9, 10, 11]
blocks:
  line: {type: line, section: {shape: rect, width: width, height: 10.16}, length: length}
ports: {in: line.1, out: line.2}
"""


def write_line(name="line.yaml", specification=""):
    """A netlist whose S-parameters have a closed form, in the current folder."""
    text = LINE + f"specifications: [{specification}]\n" * bool(specification)
    Path(name).write_text(text, encoding="utf-8")


def line_phase(length_mm, frequency=10e9):
    """Of S21, in radians."""
    beta = np.sqrt((2 * np.pi * frequency / 299792458) ** 2 - (np.pi / 22.86e-3) ** 2)
    return -beta * length_mm * 1e-3


def die_once(task, _cores):
    """A task for worker processes. It stands here so that they need not load the tests."""
    if task == 3 and not Path("died").exists():
        Path("died").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return task**2


def die_at_odd(task, _cores):
    if task % 2:
        os.kill(os.getpid(), signal.SIGKILL)
    return task**2


class Fatal(float):
    """A parameter's value that ends the worker which writes it into a netlist."""

    def __format__(self, _spec=""):
        if multiprocessing.parent_process():
            os._exit(1)
        return float.__repr__(self)

    __str__ = __repr__ = __format__


class Counted:
    """A function that notes each time it arrives in a process."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        self.log = state["log"]
        with open(self.log, "a") as stream:
            print(os.getpid(), file=stream)

    def __call__(self, task, _cores):
        return type(self.log).__name__, type(task).__name__


def study_lengths(progress=lambda *_: None, lengths=range(1, 13), **settings):
    plan = Plan({"length": tuple(lengths)}, {})
    netlist = load_netlist("line.yaml")
    return run_study(netlist, plan, Path("line-study.h5"), progress=progress, **settings)


def stored_lengths(path="line-study.h5"):
    """Each point's length, once its S is seen to be that of this length."""
    with h5py.File(path) as file:
        lengths = file["values"][:, 0]
        np.testing.assert_allclose(
            file["s"][:, 1, 1, 0], np.exp(1j * line_phase(lengths)), atol=1e-9
        )
    return lengths
