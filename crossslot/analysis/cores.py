"""Sharing the cores between frequencies and BLAS."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

from crossslot.parallel import Item, Outcome, allowing, core_count, in_threads


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finding the BLAS libraries is slow, and only loading SciPy adds one."""
    return ThreadpoolController()


class Cores:
    def __init__(self, jobs: int | None) -> None:
        self.count = jobs or core_count()

    @contextmanager
    def blas(self, is_large: bool) -> Iterator[None]:
        controller = _controller(has_scipy="scipy.linalg" in sys.modules)
        with controller.limit(limits=self.count if is_large else 1, user_api="blas"):
            yield

    def map(
        self, work: Callable[[Item], Outcome], items: Sequence[Item], is_large: bool = False
    ) -> Iterator[Outcome]:
        """In order. Large items go one at a time, with every core in BLAS."""

        def with_threads(item: Item) -> Outcome:
            with allowing(1 if is_large else self.count):
                return work(item)

        with self.blas(is_large):
            yield from in_threads(with_threads, items, 1 if is_large else self.count)
