"""Ending a refinement early, at a time limit or at Ctrl-C, with its last complete sweep."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Literal, NamedTuple

from crossslot.analysis.refinement import Refined, Refinement


class Ending(NamedTuple):
    refined: Refined
    cause: Literal["", "time limit", "interruption"] = ""


class _AbandonedError(Exception):
    """Ends work whose result nobody waits for."""


def finish(refinement: Refinement, time_limit: float | None) -> Ending:
    """The first sweep is awaited beyond the time limit. Before it, Ctrl-C leaves nothing."""
    try:
        return Ending(refinement.run()) if time_limit is None else _within(refinement, time_limit)
    except KeyboardInterrupt:
        if time_limit is None:
            with suppress(KeyboardInterrupt):
                refinement.salvage()
        if refinement.best is None:
            raise
        return Ending(refinement.best, "interruption")


def _within(refinement: Refinement, seconds: float) -> Ending:
    """In a thread of its own, since one step can take far longer than the limit."""
    pool = ThreadPoolExecutor(1, "time limit")
    try:
        work = pool.submit(refinement.run, sweeps_every_level=True)
        wait([work], seconds)
        while not (work.done() or refinement.best):
            wait([work], 0.05)
        if refinement.best and not work.done():
            return Ending(refinement.best, "time limit")
        return Ending(work.result())
    finally:
        refinement.progress = _abandon
        pool.shutdown(wait=False)


def _abandon(stage: str, done: int, total: int) -> None:
    raise _AbandonedError
