"""Many independent tasks, in this process, in local processes or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import closing
from typing import Any, TypeVar

from crossslot.errors import InputError
from crossslot.parallel import core_count
from crossslot.studies.crew import DIED, Crew, Progress

Key = TypeVar("Key")
Value = TypeVar("Value")

# A worker may die for reasons of its own, so a task is blamed only when this many have.
DEATHS = 2
KILLED = "it ended its worker process twice, perhaps for want of memory"


def failure_of(error: Exception) -> InputError:
    """Any exception of one task as a value, so that the other tasks go on."""
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return InputError("out of memory; use fewer points or a coarser accuracy")
    if os.environ.get("CROSSSLOT_TRACEBACK"):
        raise error
    return InputError(
        f"the solver failed, which is a bug in crossslot: {error!r}. "
        "Set CROSSSLOT_TRACEBACK=1 to see where"
    )


def run_tasks(
    function: Callable[..., Value],
    tasks: Mapping[Key, Any],
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda *_: None,
) -> Iterator[tuple[Key, Value | InputError]]:
    """Yield each key once, with `function(task, cores)`, in the order that they finish. A task that
    kills its workers gives an InputError. `function` is sent to each worker once."""
    cores = jobs or core_count()
    processes = min(cores, len(tasks))
    if scheduler and tasks:
        from crossslot.studies.cluster import Cluster

        yield from _shared_out(Cluster(scheduler, function, progress), tasks)
    elif processes > 1:
        from crossslot.studies.processes import Processes

        yield from _shared_out(Processes(function, processes, cores // processes), tasks)
    else:
        yield from ((key, function(task, cores)) for key, task in tasks.items())


def _shared_out(crew: Crew, tasks: Mapping[Key, Any]) -> Iterator[tuple[Key, Any]]:
    """Each place has one task at a time, so it is known which one a dead worker had."""
    waiting, deaths = deque(tasks), dict.fromkeys(tasks, 0)
    running: dict[Hashable, Key] = {}
    with closing(crew):
        while waiting or running:
            for place in (place for place in crew.places() if place not in running):
                if waiting:
                    running[place] = waiting.popleft()
                    crew.start(place, tasks[running[place]])
            for place, value in crew.finished():
                key = running.pop(place)
                deaths[key] += value is DIED
                if value is DIED and deaths[key] < DEATHS:
                    waiting.append(key)
                else:
                    yield key, InputError(KILLED) if value is DIED else value
