"""Work that does not depend on frequency is kept between runs, within a budget of memory."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])

_BUDGET = 4e8
_clearers: list[Callable[[], None]] = []
_sizes: list[int] = []


def kept(count: int) -> Callable[[Function], Function]:
    """Like `lru_cache`, for results that `trim` may drop."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(maxsize=count)(function)
        _clearers.append(cached.cache_clear)
        return cast(Function, cached)

    return decorate


def note_size(size: int) -> None:
    """Count the bytes of a large result."""
    _sizes.append(size)


def trim() -> None:
    """Forget everything once the results have outgrown the budget."""
    if sum(_sizes) > _BUDGET:
        _sizes.clear()
        for clear in _clearers:
            clear()
