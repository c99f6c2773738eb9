"""Calls that travel to a cluster's workers as plain bytes, which its scheduler never opens."""

import hashlib
import io
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import PurePath
from typing import Any

from crossslot.shipped import PACKAGE

_MOST_FUNCTIONS = 8

# In a worker: the functions that it has been sent, by their tokens.
_functions: dict[str, Callable[..., object]] = {}


class _Call:
    """Unpickling it makes the call."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self.function, self.arguments = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class _Pickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """A path of one system cannot exist on another, and a worker only needs it as a name."""
        return (str, (str(thing),)) if isinstance(thing, PurePath) else NotImplemented


def parcel(function: Callable[..., object], *arguments: object) -> bytes:
    """`pickle.loads` of it makes the call, and gives the pickled value."""
    stream = io.BytesIO()
    _Pickler(stream).dump(_Call(pickle.dumps, _Call(function, *arguments)))
    return stream.getvalue()


def keep(token: str, function: Callable[..., object]) -> None:
    _functions[token] = function
    for old in list(_functions)[:-_MOST_FUNCTIONS]:
        forget(old)


def forget(token: str) -> None:
    _functions.pop(token, None)


def apply(token: str, task: object) -> object:
    return _functions[token](task, 1)


@cache
def fingerprint() -> str:
    """Of the source, since two checkouts may share a version number. Line ends do not count."""
    digest = hashlib.sha256()
    sources = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    for name in sorted(name for name in sources if not name.startswith("data/")):
        digest.update(sources[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
