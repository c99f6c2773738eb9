"""The mistakes and warnings of one netlist, over all its files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from crossslot import limits
from crossslot.errors import InputError, Place, Problem
from crossslot.keys.mistakes import Collector, KeyPath, Mistakes
from crossslot.netlist.document import Document


@dataclass(frozen=True)
class Node:
    """A value of a document, with the way to it."""

    document: Document
    path: KeyPath
    value: Any

    def __getitem__(self, key: str) -> "Node":
        """An absent key has the value None."""
        value = self.value.get(key) if isinstance(self.value, dict) else None
        return Node(self.document, (*self.path, key), value)

    def place(self, *path: str | int) -> Place:
        return self.document.place(self.path + path)


@dataclass
class Report:
    """`failures` also counts echoes, which add no problem of their own."""

    problems: dict[Problem, None] = field(default_factory=dict)
    warnings: dict[Problem, None] = field(default_factory=dict)
    failures: int = 0

    @contextmanager
    def at(self, node: Node) -> Iterator[Collector]:
        """Records what goes wrong in reading `node`, and carries on after the `with` block."""
        collector = Collector()
        try:
            with collector.at():
                yield collector
        except InputError as error:
            self.add(*error.problems)
        if collector.failed:
            self.add(
                *(
                    Problem(mistake.cause, mistake.place or node.place(*mistake.path))
                    for mistake in collector.mistakes[: limits.PROBLEMS + 1]
                )
            )

    @contextmanager
    def required(self) -> Iterator[None]:
        """Raises an echo after the `with` block if anything in it has failed."""
        before = self.failures
        yield
        if self.failures > before:
            raise Mistakes()

    def add(self, *problems: Problem) -> None:
        self.failures += 1
        self.problems.update(dict.fromkeys(problems))
        if len(self.problems) > limits.PROBLEMS:
            self.finish()

    def warn(self, cause: str, place: Place) -> None:
        self.warnings[Problem(cause, place)] = None

    def finish(self) -> None:
        if not self.failures:
            return
        files = list(dict.fromkeys(problem.place.file for problem in self.problems))
        problems = sorted(
            list(self.problems)[: limits.PROBLEMS],
            key=lambda problem: (files.index(problem.place.file), problem.place.line),
        )
        if len(self.problems) > limits.PROBLEMS:
            problems.append(Problem(f"stopped after {limits.PROBLEMS} mistakes", Place(files[0])))
        raise InputError(*problems)
