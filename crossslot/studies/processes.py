"""Worker processes on this machine."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from typing import Any

from crossslot.errors import InputError
from crossslot.studies.crew import DIED

# Waiting in short spells lets Ctrl-C through on Windows too.
_SPELL_SECONDS = 0.5
_FALSE_STARTS = 3

# In a worker: the function, and its cores.
_work: list[Any] = []


class Processes:
    """Each worker has a pool to itself. So one death spoils no other task, and Windows' limit of
    61 workers in a pool does not apply."""

    def __init__(self, function: Callable[..., object], count: int, cores: int) -> None:
        # Forking is unsafe once BLAS or a progress bar has started threads.
        self._context, self._count = get_context("spawn"), count
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._function, self._cores, self._false_starts = function, cores, 0
        self._pools: dict[int, tuple[ProcessPoolExecutor, Future[None]]] = {}
        self._running: dict[Future[Any], int] = {}

    def places(self) -> range:
        return range(self._count)

    def start(self, place: int, task: object) -> None:
        future: Future[Any] = Future()
        try:
            with _ctrl_c_held_back():
                if place not in self._pools:
                    arguments = self._lifeline, self._cores
                    pool = ProcessPoolExecutor(1, self._context, _start_worker, arguments)
                    self._pools[place] = pool, pool.submit(_take_on, self._function, self._cores)
                future = self._pools[place][0].submit(_do, task)
        except BrokenExecutor as error:  # it died while it was idle
            future.set_exception(error)
        self._running[future] = place

    def finished(self) -> Iterator[tuple[int, Any]]:
        for future in wait(self._running, _SPELL_SECONDS, FIRST_COMPLETED).done:
            place = self._running.pop(future)
            if isinstance(future.exception(), BrokenExecutor):
                self._bury(place)
                yield place, DIED
            else:
                yield place, future.result()

    def close(self) -> None:
        if self._running:
            self._held_end.close()
        for pool, _ in self._pools.values():
            pool.shutdown(cancel_futures=True)

    def _bury(self, place: int) -> None:
        pool, started = self._pools.pop(place)
        pool.shutdown()
        self._false_starts = self._false_starts + 1 if started.exception() else 0
        if self._false_starts >= _FALSE_STARTS * self._count:
            raise InputError("worker processes die as they start; try --jobs 1")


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


def _start_worker(lifeline: Any, cores: int) -> None:
    """A worker ends as soon as its parent lets go of the pipe, or is killed."""

    def watch() -> None:
        with suppress(OSError):
            lifeline.poll(None)
        os._exit(1)

    # The solver, and libraries that are yet to load, take their share of the cores from this.
    os.environ["OMP_NUM_THREADS"] = str(cores)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _take_on(function: Callable[..., object], cores: int) -> None:
    _work[:] = function, cores


def _do(task: object) -> object:
    function, cores = _work
    return function(task, cores)
