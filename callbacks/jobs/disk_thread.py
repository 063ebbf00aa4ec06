"""The one thread that uses a diskcache, since diskcache keeps memory and open files for each thread that has."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from callbacks.jobs.locks import PollingLock


class DiskThread:
    def __init__(self) -> None:
        self._thread, self._lock = ThreadPoolExecutor(1), PollingLock()
        self._waiting_reads: dict[str, Future] = {}

    def run(self, action: Callable[[], Any]) -> Any:
        return self._thread.submit(action).result()

    def read(self, key: str, action: Callable[[], Any]) -> Any:
        """A class asks for one key at once. They share a read that has not begun, so nobody gets an outdated value."""

        def begin() -> Any:
            with self._lock:
                del self._waiting_reads[key]
            return action()

        with self._lock:
            if key not in self._waiting_reads:
                self._waiting_reads[key] = self._thread.submit(begin)
            future = self._waiting_reads[key]
        return future.result()
