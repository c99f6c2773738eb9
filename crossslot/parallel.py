"""Threads for independent pieces of work, within the cores of the present run."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_threads = ContextVar("threads", default=1)


def core_count() -> int:
    """Those that OMP_NUM_THREADS allows, or else all that this process may use."""
    setting = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if setting.isdecimal() and int(setting):
        return int(setting)
    has_affinity = hasattr(os, "sched_getaffinity")
    return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1


@contextmanager
def allowing(threads: int) -> Iterator[None]:
    """For `spread`, in this thread."""
    before = _threads.set(threads)
    try:
        yield
    finally:
        _threads.reset(before)


def allowed() -> int:
    return _threads.get()


def spread(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """Like `map`. It pays where the work is a few long calls that cannot use threads themselves."""
    return list(in_threads(work, items, allowed()))


def in_threads(
    work: Callable[[Item], Outcome], items: Sequence[Item], threads: int
) -> Iterator[Outcome]:
    """In order. Work that is left when the caller stops is dropped."""
    if threads == 1 or len(items) < 2:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
