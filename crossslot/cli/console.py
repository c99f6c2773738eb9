"""What the commands print. Results go to stdout; progress, warnings and errors to stderr."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from crossslot.text import one_line, printable

Progress = Callable[[str, int, int], None]

SECONDS_BETWEEN_LINES = 5.0


def say(text: str = "", *, err: bool = False) -> None:
    click.echo(printable(text), err=err)


def warn(text: object) -> None:
    _labelled("warning", "yellow", printable(str(text)))


def complain(text: object) -> None:
    _labelled("error", "red", printable(str(text)))


def _labelled(label: str, colour: str, text: str) -> None:
    click.echo(f"{click.style(label + ':', fg=colour, bold=True)} {text}", err=True)


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], *, indent: str = ""
) -> None:
    """Plain aligned columns, never wrapped or cut; a column of numbers is set to the right."""
    table = [[one_line(str(cell)) for cell in row] for row in (headers, *rows)]
    columns = []
    for column in zip(*table, strict=True):
        width = max(map(len, column))
        align = str.rjust if all(map(_is_figure, column[1:])) else str.ljust
        columns.append([align(cell, width) for cell in column])
    click.echo("\n".join(indent + "  ".join(row).rstrip() for row in zip(*columns, strict=True)))


def _is_figure(cell: str) -> bool:
    """A number, with or without a unit, or the mark for none."""
    try:
        float(cell.partition(" ")[0])
    except ValueError:
        return cell in ("", "-")
    return True


def print_json(value: object) -> None:
    import json

    click.echo(json.dumps(_strict(value), indent=2, allow_nan=False))


def _strict(value: Any) -> Any:
    """Plain data, with null for the NaN and the infinities that JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def progress_report() -> "Iterator[_Bar | _Lines]":
    """A callback `(stage, done, total)` that moves a bar on a terminal, or else prints lines."""
    is_watched = sys.stderr.isatty() and not os.environ.get("CI")
    report = _Bar() if is_watched else _Lines()
    try:
        yield report
    finally:
        report.clear()


class _Lines:
    """One line as a stage first starts, and then one every few seconds."""

    def __init__(self) -> None:
        self.stages: set[str] = set()
        self.printed = 0.0

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if stage not in self.stages or now - self.printed > SECONDS_BETWEEN_LINES:
            self.stages.add(stage)
            self.printed = now
            say(f"{stage}: {done}/{total}", err=True)

    def clear(self) -> None:
        self.stages.clear()


class _Bar:
    """`clear` takes the bar away, so that text can be printed; the next call brings it back."""

    def __init__(self) -> None:
        self.display: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        state = {"description": one_line(stage), "completed": done, "total": total}
        if self.display is None:
            self.display = _new_display()
            self.task = self.display.add_task(**state)
            self.display.start()
        self.display.update(self.task, **state)

    def clear(self) -> None:
        if self.display is not None:
            self.display.stop()
            self.display = None


def _new_display() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
