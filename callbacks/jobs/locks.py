"""A lock for what hundreds of threads each hold for a moment."""

import threading
import time

_RETRY_SECONDS = 0.001


class PollingLock:
    """Taken only by a thread that is running, and not re-entrant.

    A plain lock passes to a waiter, which then holds it while it waits for the interpreter. With a lecture hall's
    threads that queue never clears, and every use of the lock costs milliseconds.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.release = self._lock.release

    def acquire(self, blocking: bool = True) -> bool:
        while not (taken := self._lock.acquire(blocking=False)) and blocking:
            time.sleep(_RETRY_SECONDS)
        return taken

    __enter__ = acquire

    def __exit__(self, *ignored: object) -> None:
        self.release()
