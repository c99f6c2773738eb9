"""What local processes and a cluster have in common."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Protocol

Progress = Callable[[str, int, int], None]

# In place of the value of a task whose worker has gone.
DIED = object()


class Crew(Protocol):
    """Workers that apply one function to tasks."""

    def places(self) -> Iterable[Hashable]:
        """All that can take a task now, whether they have one or not."""

    def start(self, place: Any, task: object) -> None: ...

    def finished(self) -> Iterable[tuple[Hashable, Any]]:
        """Waits a moment for places whose task has ended, with its value or DIED."""

    def close(self) -> None: ...
