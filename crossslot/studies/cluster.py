"""The workers of a Dask cluster."""

import asyncio
import concurrent.futures
import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pkgutil import resolve_name
from typing import Any

from crossslot.errors import InputError
from crossslot.extras import require
from crossslot.studies.crew import DIED, Progress
from crossslot.studies.parcels import apply, fingerprint, forget, keep, parcel
from crossslot.version import __version__

CONNECT_SECONDS, WAIT_SECONDS = 10, 120
_POLL_SECONDS = 0.5

# A worker's address, and the number of one of its threads.
Place = tuple[str, int]


class Cluster:
    """Each task is tied to one worker. Dask would hand a task that kills its worker to the next,
    until several have died, and then blame their other tasks too."""

    def __init__(self, address: str, function: Callable[..., object], progress: Progress) -> None:
        require("distributed")
        from distributed import Client

        # Dask logs a traceback for each broken connection; the errors below say it once.
        for name in ("distributed", "tornado"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, OverflowError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        self._address, self._progress, self._token = address, progress, uuid.uuid4().hex
        self._function = parcel(keep, self._token, function)
        self._threads: dict[str, int] = {}
        self._ready: set[str] = set()
        self._polled, self._staffed = -_POLL_SECONDS, time.monotonic()
        self._running: dict[Place, Any] = {}
        self._ended: queue.SimpleQueue[object] = queue.SimpleQueue()

    def places(self) -> list[Place]:
        """Workers may join at any time. Each is checked, and then gets the function."""
        for worker in sorted(self.threads().keys() - self._ready):
            self._prepare(worker)
        return [
            (at, i)
            for at, count in self._threads.items()
            if at in self._ready
            for i in range(count)
        ]

    def threads(self) -> dict[str, int]:
        """Of each worker; it waits for the first."""
        while not self._poll() and not self._running:
            if (waited := time.monotonic() - self._staffed) > WAIT_SECONDS:
                raise InputError(
                    f"the cluster at {self._address} has had no worker for {WAIT_SECONDS:g} s; "
                    f"start one with: dask worker {self._address} --nthreads 1"
                )
            self._progress(
                "the cluster has no workers; seconds waited", int(waited), int(WAIT_SECONDS)
            )
            time.sleep(_POLL_SECONDS)
        return self._threads

    def start(self, place: Place, task: object) -> None:
        self._running[place] = self._submit(place[0], parcel(apply, self._token, task))
        self._running[place].add_done_callback(self._ended.put)

    def finished(self) -> Iterator[tuple[Place, Any]]:
        with suppress(queue.Empty):
            self._ended.get(timeout=_POLL_SECONDS)
        for place, future in list(self._running.items()):
            if future.done() or place[0] not in self._poll():
                value = self._value(place[0], self._running.pop(place))
                yield place, value

    def close(self) -> None:
        with suppress(InputError), self._guarded():
            for worker in self._ready & self._threads.keys() if self._is_connected else ():
                self._value(
                    worker,
                    self._submit(worker, parcel(forget, self._token)),
                    _POLL_SECONDS,
                )
        with suppress(InputError), self._guarded():
            self._client.close(timeout=CONNECT_SECONDS)

    @property
    def _is_connected(self) -> bool:
        return bool(self._client.status == "running")

    def _poll(self) -> dict[str, int]:
        if time.monotonic() - self._polled >= _POLL_SECONDS:
            with self._guarded():
                if not self._is_connected:
                    raise OSError
                self._threads = self._client.nthreads()
            self._polled = time.monotonic()
            self._staffed = self._polled if self._threads else self._staffed
        return self._threads

    def _prepare(self, worker: str) -> None:
        def asked(call: bytes) -> object:
            future = self._submit(worker, call)
            return None if self._await(worker, future) == "error" else self._value(worker, future)

        if (theirs := asked(parcel(fingerprint))) is DIED:
            return
        if theirs != fingerprint():
            version = asked(parcel(resolve_name, "crossslot:__version__"))
            what = "another build of crossslot" if version == __version__ else "crossslot"
            has = f"{what} {version}" if isinstance(version, str) else "no crossslot"
            raise InputError(
                f"the worker {worker} has {has}; install this one, {__version__}, there"
            )
        if self._value(worker, self._submit(worker, self._function)) is not DIED:
            self._ready.add(worker)

    def _submit(self, worker: str, call: bytes) -> Any:
        with self._guarded(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(pickle.loads, call, workers=[worker], pure=False)

    def _await(self, worker: str, future: Any, seconds: float = float("inf")) -> str:
        """Until it ends or its worker has gone; then its status."""
        deadline = time.monotonic() + seconds
        while not future.done() and worker in self._poll() and time.monotonic() < deadline:
            time.sleep(0.005)
        return str(future.status)

    def _value(self, worker: str, future: Any, seconds: float = float("inf")) -> Any:
        """A value may be lost with its worker at any time until it is here."""
        from distributed import KilledWorker

        with self._guarded():
            try:
                while self._await(worker, future, seconds) in ("finished", "error", "cancelled"):
                    with suppress(TimeoutError, KilledWorker):
                        return pickle.loads(future.result(timeout=_POLL_SECONDS))
                    if future.status == "error":
                        break
                return DIED
            finally:
                future.release()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (OSError, asyncio.CancelledError, concurrent.futures.CancelledError) as error:
            raise InputError(
                f"the connection to the cluster at {self._address} was lost"
            ) from error
        except Exception as error:
            raise InputError(f"the cluster at {self._address} failed: {error!r}") from error


def cluster_threads(address: str, progress: Progress) -> int:
    """Of the workers that it has now."""
    with closing(Cluster(address, print, progress)) as cluster:
        return sum(cluster.threads().values())
