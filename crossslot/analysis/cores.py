"""Sharing the cores between frequencies and BLAS."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Cores:
    def __init__(self, jobs: int | None) -> None:
        available = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        self.count = jobs or available or 1
        self._controller = ThreadpoolController()

    @contextmanager
    def blas(self, is_large: bool) -> Iterator[None]:
        with self._controller.limit(limits=self.count if is_large else 1, user_api="blas"):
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
