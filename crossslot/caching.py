"""Work that does not depend on frequency is kept between runs, within a budget of bytes."""

import gc
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import wraps
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., object])

BUDGET = 3e8


@dataclass(slots=True)
class _Entry:
    """`run` numbers the last run that used it; `size` is as measured after that run."""

    value: object
    run: int
    size: int = 0


_caches: list[dict[Hashable, _Entry]] = []
_lock = threading.Lock()
_run = 0


def kept(count: int) -> Callable[[Function], Function]:
    """Remember the last `count` results for positional arguments, until `trim` drops them."""

    def decorate(function: Function) -> Function:
        cache: dict[Hashable, _Entry] = {}
        _caches.append(cache)

        @wraps(function, updated=())
        def remembering(*arguments: Hashable) -> object:
            entry = cache.get(arguments)
            if entry is None:
                entry = _Entry(function(*arguments), _run)
                with _lock:  # of two threads that made it at once, both must get the same
                    entry = cache.setdefault(arguments, entry)
                    if len(cache) > count:
                        del cache[min(cache.items(), key=lambda item: item[1].run)[0]]
            entry.run = _run
            return entry.value

        return cast(Function, remembering)

    return decorate


def trim() -> None:
    """Before a run: forget what was used longest ago, until the rest fits the budget."""
    global _run
    with _lock:
        entries = [(cache, key, entry) for cache in _caches for key, entry in cache.items()]
        seen: set[int] = set()
        total = 0
        for cache, key, entry in sorted(entries, key=lambda each: -each[2].run):
            if entry.run == _run:  # it may have grown, as results fill in their own details
                entry.size = _array_bytes([key, entry.value], seen)
            total += entry.size
            if total > BUDGET:
                del cache[key]
        _run += 1


def _array_bytes(pending: list[Any], seen: set[int]) -> int:
    """Of the arrays that can be reached from those `pending`, and have not been `seen`."""
    total = 0
    while pending:
        thing = pending.pop()
        if isinstance(thing, int | float | complex | str | type | ModuleType) or id(thing) in seen:
            continue
        seen.add(id(thing))
        if isinstance(thing, np.ndarray):
            total += thing.nbytes if thing.base is None else 0
            pending.append(thing.base)
        elif isinstance(thing, dict):
            pending += [*thing, *thing.values()]
        elif isinstance(thing, tuple | list | set | frozenset):
            pending += thing
        elif isinstance(thing, FunctionType):
            pending += gc.get_referents(*thing.__closure__ or ())  # a cell may be empty
        else:
            pending += getattr(thing, "__dict__", {}).values()
    return total
