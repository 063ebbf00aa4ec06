"""A process's one cache of costly results, bounded in bytes."""

import sys
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

MB = 2**20
# An entry's key and bookkeeping.
_OVERHEAD = 2000
# Many entries have the same uploaded layer among their arguments, so each answers for no more than this of them.
_SHARED = MB // 4
_SAMPLED = 16


@dataclass(slots=True)
class _Entry:
    value: Any
    size: int
    owner: Hashable
    used: float


class Cache:
    """Reading takes no lock, since hundreds of a server's threads do it."""

    def __init__(self, room: int) -> None:
        self.room, self.size = room, 0
        self._entries: dict[Hashable, _Entry] = {}
        self._lock = threading.Lock()
        self._at_work: Hashable = None

    def get(self, key: Hashable, default: Any = None) -> Any:
        if (entry := self._entries.get(key)) is None:
            return default
        entry.used = time.perf_counter()
        return entry.value

    def put(self, key: Hashable, value: Any, size: int, owner: Hashable = None) -> None:
        """The last owner to put something large may go beyond the room, or its work would be redone for each batch."""
        with self._lock:
            if key not in self._entries:
                self._entries[key] = _Entry(value, size + _OVERHEAD, owner, time.perf_counter())
                self.size += size + _OVERHEAD
                self._at_work = owner if size > MB else self._at_work
                self._shrink(self.room)

    def trim(self, room: int) -> None:
        with self._lock:
            self._at_work = None
            self._shrink(room)

    def forget(self, idle_seconds: float) -> None:
        """Drops what is large and has not been used for that long."""
        with self._lock:
            since = time.perf_counter() - idle_seconds
            for key in [key for key, entry in self._entries.items() if entry.size > MB and entry.used < since]:
                self.size -= self._entries.pop(key).size

    def _shrink(self, room: int) -> None:
        if self.size <= room:
            return
        now = time.perf_counter()
        spare = [item for item in self._entries.items() if self._at_work is None or item[1].owner != self._at_work]
        beyond = self.size - sum(entry.size for _, entry in spare)
        # What is large and long unused goes first. Going a little further spares the next few entries this search.
        for key, entry in sorted(spare, key=lambda item: item[1].size * (item[1].used - now)):
            if self.size <= max(0.9 * room, beyond + room / 4 * bool(beyond)):
                break
            self.size -= entry.size
            del self._entries[key]


CACHE = Cache(256 * MB)
_MISSING = object()


def size_of(value: Any) -> int:
    """Roughly. What two values share counts for both, and a long sequence is judged by a sample."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, dict):
        value = list(value.values())
    elif is_dataclass(value) and not isinstance(value, type):
        value = list(getattr(value, "__dict__", {}).values())
    if not isinstance(value, tuple | list) or not value:
        return sys.getsizeof(value)
    sample = value[:: len(value) // _SAMPLED + 1]
    return 8 * len(value) + sum(map(size_of, sample)) * len(value) // len(sample)


def memo(function: Callable[P, T]) -> Callable[P, T]:
    """Keeps results in CACHE, owned by the first argument. A second thread waits instead of building the same."""
    lock = threading.RLock()

    @wraps(function)
    def remembered(*args: P.args, **kwargs: P.kwargs) -> T:
        key = function, args, tuple(kwargs.items())
        if (value := CACHE.get(key, _MISSING)) is _MISSING:
            with lock:
                if (value := CACHE.get(key, _MISSING)) is _MISSING:
                    value = function(*args, **kwargs)
                    CACHE.put(key, value, size_of(value) + min(size_of(args), _SHARED), owner=args[0])
        return value

    return remembered
