"""The `crossslot` command. Each subcommand is one module, which is loaded when it is used."""

import atexit
import gc
import importlib
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Any

import click

from crossslot.cli.console import complain
from crossslot.errors import InputError
from crossslot.version import __version__

COMMANDS = (
    *("new", "check", "draw", "run", "show", "plot", "export", "fields"),
    *("synthesize", "study", "optimize", "modes", "validate", "schema"),
)
BAD_INPUT = 2
INTERRUPTED = 130


class Commands(click.Group):
    """Loads commands lazily, and turns every foreseeable failure into a message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:  # a shell is completing a word
                return None
            from crossslot.text import suggest

            ctx.fail(f"No such command {cmd_name!r}{suggest(cmd_name, COMMANDS) or '.'}")
        return importlib.import_module(f"{__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems:
                complain(problem)
            sys.exit(BAD_INPUT)
        except MemoryError:
            complain("out of memory; use fewer points or a coarser accuracy")
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt:
            complain("interrupted")
            sys.exit(INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="crossslot")
def cli() -> None:
    """Simulate waveguide parts and slot antennas from a netlist.

    Exit codes: 0 done, 1 a check failed, 2 the input or the command line is wrong.

    \b
    Example:
      crossslot new crossed-slot-pair
      crossslot run crossed-slot-pair.yaml
    """


def main() -> None:
    # Otherwise pydantic searches every installed package for plug-ins of its own.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Collecting garbage all through the imports, and again at exit, takes a tenth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # A polite kill unwinds as Ctrl-C does, so that drafts are removed and workers are stopped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="crossslot")
    except SystemExit as leaving:
        threads = [each.name for each in threading.enumerate()[1:]]
        is_cut_short = leaving.code == INTERRUPTED or any("time limit" in name for name in threads)
        if threads and is_cut_short and isinstance(leaving.code, int):
            # Python would wait for the solver's threads, whose work nobody wants now.
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError):
                    stream.flush()
            os._exit(leaving.code)
        raise
