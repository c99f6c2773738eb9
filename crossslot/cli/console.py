"""What the commands print. Results go to stdout; progress, warnings and errors to stderr."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from crossslot.text import one_line, printable

Progress = Callable[[str, int, int], None]

SECONDS_BETWEEN_LINES = 5.0
SECONDS_BEFORE_BAR = 0.2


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
def progress_report() -> Iterator[Progress]:
    """A callback `(stage, done, total)` that moves a bar on a terminal, or else prints lines."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    bar = _Bar()
    try:
        yield bar
    finally:
        bar.close()


class _Lines:
    """One line as a stage starts, and then one every few seconds."""

    def __init__(self) -> None:
        self.stage = ""
        self.printed = 0.0

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if stage != self.stage or now - self.printed > SECONDS_BETWEEN_LINES:
            self.stage, self.printed = stage, now
            say(f"{stage}: {done}/{total}", err=True)


class _Bar:
    """The bar appears after a moment, so that the quickest runs never load rich."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.display: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self.display is None:
            if time.monotonic() - self.started < SECONDS_BEFORE_BAR:
                return
            self._open()
        self.display.update(self.task, description=one_line(stage), completed=done, total=total)

    def _open(self) -> None:
        from rich import progress
        from rich.console import Console

        self.display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self.task = self.display.add_task("")
        self.display.start()

    def close(self) -> None:
        if self.display is not None:
            self.display.stop()
