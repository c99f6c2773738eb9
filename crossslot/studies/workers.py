"""Many independent tasks, in this process, in local processes or on a Dask cluster."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from crossslot.errors import InputError
from crossslot.extras import require

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from multiprocessing.connection import Connection

Progress = Callable[[str, int, int], None]
Key = TypeVar("Key")
Value = TypeVar("Value")

CONNECT_SECONDS = 10
CLUSTER_BACKLOG = 1000
RESTARTS = 2


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
) -> Iterator[tuple[Key, Value]]:
    """Yield each key once, with `function(task, cores)`, in the order that they finish."""
    cores = jobs or core_count()
    processes = min(cores, len(tasks))
    if scheduler and tasks:
        yield from _on_cluster(function, dict(tasks), scheduler)
    elif processes > 1:
        yield from _in_processes(function, dict(tasks), processes, cores // processes)
    else:
        yield from ((key, function(task, cores)) for key, task in tasks.items())


def _drain(
    executor: "Executor",
    function: Callable[..., Value],
    remaining: dict[Key, Any],
    cores: int,
    backlog: int,
) -> Iterator[tuple[Key, Value]]:
    """Keep `backlog` tasks under way. A task leaves `remaining` only when it is done."""
    from concurrent.futures import FIRST_COMPLETED, Future, wait

    waiting = iter(list(remaining))
    running: dict[Future[Value], Key] = {}
    while remaining:
        for key in islice(waiting, backlog - len(running)):
            with _ctrl_c_held_back():
                running[executor.submit(function, remaining[key], cores)] = key
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            key, value = running.pop(future), future.result()
            del remaining[key]
            yield key, value


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A worker that starts now inherits this, so Ctrl-C cannot break into its imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _in_processes(
    function: Callable[..., Value], remaining: dict[Key, Any], processes: int, cores: int
) -> Iterator[tuple[Key, Value]]:
    from concurrent.futures import BrokenExecutor

    for _ in range(1 + RESTARTS):
        with suppress(BrokenExecutor), _pool(processes, cores) as pool:
            yield from _drain(pool, function, remaining, cores, backlog=2 * processes)
            return
    raise InputError("worker processes keep dying, perhaps for want of memory; try --jobs 1")


@contextmanager
def _pool(processes: int, cores: int) -> Iterator["Executor"]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Forking is unsafe once BLAS or a progress bar has started threads.
    context = get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(processes, context, _start_worker, (lifeline, cores))
    try:
        yield pool
    except BaseException:
        held_end.close()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(lifeline: "Connection", cores: int) -> None:
    """A worker ends as soon as its parent lets go of the pipe, or is killed."""

    def watch() -> None:
        with suppress(OSError):
            lifeline.poll(None)
        os._exit(1)

    # The solver, and libraries that are yet to load, take their share of the cores from this.
    os.environ["OMP_NUM_THREADS"] = str(cores)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def cluster_threads(address: str) -> int:
    """Of the workers that it has now."""
    with _client(address) as client:
        return int(sum(client.nthreads().values()))


def _on_cluster(
    function: Callable[..., Value], remaining: dict[Key, Any], address: str
) -> Iterator[tuple[Key, Value]]:
    """The scheduler itself hands a lost worker's tasks to another."""
    with _client(address) as client:
        for key, future in _cluster_futures(client, function, remaining):
            yield key, future.result()
            future.release()


@contextmanager
def _client(address: str) -> Iterator[Any]:
    require("distributed")
    import logging

    from distributed import Client

    # Dask logs a traceback for each broken connection; the error below says it once.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    try:
        with client:
            yield client
    except Exception as error:
        raise InputError(f"the cluster at {address} failed: {error!r}") from error


def _cluster_futures(
    client: Any, function: Callable[..., Any], tasks: dict[Key, Any]
) -> Iterator[tuple[Key, Any]]:
    from distributed import as_completed

    waiting = iter(tasks)
    keys, finished = {}, as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for key in islice(waiting, count):
            # Inside a partial, Dask leaves the task's tuples and dataclasses as they are.
            future = client.submit(partial(function, tasks[key], 1), pure=False)
            keys[future] = key
            finished.add(future)

    submit(CLUSTER_BACKLOG)
    for future in finished:
        yield keys.pop(future), future
        submit(1)
