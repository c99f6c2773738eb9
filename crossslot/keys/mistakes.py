"""Mistakes on their way out of nested keys, and the wording that they share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from crossslot.errors import GeometryError, Place
from crossslot.text import one_line

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Mistake:
    """`path` leads from the value being read to the culprit; `place` is set in another file."""

    cause: str
    path: KeyPath = ()
    place: Place | None = None


class Mistakes(ValueError):
    """With no mistakes in it, this stands for the echo of one that is reported already."""

    def __init__(self, *mistakes: Mistake | str) -> None:
        self.mistakes = [m if isinstance(m, Mistake) else Mistake(m) for m in mistakes]
        super().__init__("; ".join(mistake.cause for mistake in self.mistakes))


def mistake_at(*path: str | int, cause: str) -> Mistakes:
    return Mistakes(Mistake(cause, path))


def mistake_in(file: Path, line: int, cause: str) -> Mistakes:
    """In a file that the netlist names."""
    return Mistakes(Mistake(cause, place=Place(one_line(str(file)), line)))


class Collector:
    """Gathers the mistakes of several steps, so that the user hears of all at once."""

    def __init__(self) -> None:
        self.mistakes: list[Mistake] = []
        self.failed = False

    def add(self, cause: str, *path: str | int) -> None:
        self.extend([Mistake(cause, path)])

    def extend(self, mistakes: Iterable[Mistake], *path: str | int) -> None:
        self.failed = True
        self.mistakes += [replace(mistake, path=path + mistake.path) for mistake in mistakes]

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        try:
            yield
        except Mistakes as error:
            self.extend(error.mistakes, *path)
        except GeometryError as error:
            self.add(str(error), *path)

    def finish(self) -> None:
        if self.failed:
            raise Mistakes(*self.mistakes)


def quoted(value: object) -> str:
    """A user's value as it appears in a message: short, and harmless in a terminal."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    if value is None:
        return "nothing"
    text = str(value)
    return f"'{one_line(text if len(text) <= 60 else text[:57] + '...')}'"


def nearest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches
    from itertools import islice

    by_folded = {name.casefold(): name for name in islice(known, 500)}
    matches = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.65)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message: the nearest known word, or else the choice if it is short."""
    names = list(known)
    if match := nearest(word, names):
        return f"; did you mean {quoted(match)}?"
    return f"; choose from {one_line(', '.join(names))}" if 0 < len(names) <= 20 else ""
