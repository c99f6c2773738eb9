"""Sharing the cores between frequencies and BLAS."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finding the BLAS libraries is slow, and only loading SciPy adds one."""
    return ThreadpoolController()


class Cores:
    def __init__(self, jobs: int | None) -> None:
        available = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        allowed = os.environ.get("OMP_NUM_THREADS", "")
        self.count = jobs or (int(allowed) if allowed.isdecimal() else 0) or available or 1

    @contextmanager
    def blas(self, is_large: bool) -> Iterator[None]:
        controller = _controller(has_scipy="scipy.linalg" in sys.modules)
        with controller.limit(limits=self.count if is_large else 1, user_api="blas"):
            yield

    def map(
        self, work: Callable[[Item], Outcome], items: Sequence[Item], is_large: bool = False
    ) -> Iterator[Outcome]:
        """In order. Large items go one at a time, with every core in BLAS."""
        with self.blas(is_large):
            if is_large or self.count == 1 or len(items) < 2:
                yield from map(work, items)
                return
            pool = ThreadPoolExecutor(self.count)
            try:
                yield from pool.map(work, items)
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
