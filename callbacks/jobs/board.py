"""The notice board through which jobs and their watchers talk. Everything on it expires by itself.

It lives in memory, or in Redis, which logs none of its messages to disk. Only a snapshot of all of Redis, as it takes
when it shortens its log, holds those of that moment.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, Protocol

from callbacks.jobs.locks import BriefLock

Wait = Callable[[float], None]


class Board(Protocol):
    def get(self, key: str) -> str | None: ...

    def put(self, key: str, value: str, seconds: float) -> None: ...

    def claim(self, key: str, seconds: float) -> bool:
        """Sets the key if it is not set, and says whether it did."""

    def drop(self, key: str) -> None: ...

    def join(self, group: str, member: str, seconds: float) -> None: ...

    def leave(self, group: str, member: str) -> None: ...

    def count(self, group: str) -> int: ...

    def watching(self, *keys: str) -> AbstractContextManager[Wait]:
        """Gives a function that sleeps for at most some seconds, and may return early once a key changes."""


class MemoryBoard:
    def __init__(self) -> None:
        self._values: dict[str, tuple[float, str]] = {}
        self._groups: dict[str, dict[str, float]] = {}
        self._lock = BriefLock()
        self._next_sweep = 0.0
        self._watchers: dict[str, set[threading.Event]] = {}

    @contextmanager
    def watching(self, *keys: str) -> Iterator[Wait]:
        changed = threading.Event()

        def wait(seconds: float) -> None:
            changed.wait(seconds)
            changed.clear()

        with self._lock:
            for key in keys:
                self._watchers.setdefault(key, set()).add(changed)
        try:
            yield wait
        finally:
            with self._lock:
                for key in keys:
                    self._watchers[key].remove(changed)
                    if not self._watchers[key]:
                        del self._watchers[key]

    def _announce(self, key: str) -> None:
        for changed in self._watchers.get(key, ()):
            changed.set()

    def get(self, key: str) -> str | None:
        deadline, value = self._values.get(key, (0, ""))
        return value if deadline > time.monotonic() else None

    def put(self, key: str, value: str, seconds: float) -> None:
        now = time.monotonic()
        with self._lock:
            self._values[key] = now + seconds, value
            self._announce(key)
            if now > self._next_sweep:
                self._next_sweep = now + 5
                self._values = {key: entry for key, entry in self._values.items() if entry[0] > now}
                self._groups = {name: group for name, group in self._groups.items() if max([0, *group.values()]) > now}

    def claim(self, key: str, seconds: float) -> bool:
        with self._lock:
            if free := self.get(key) is None:
                self._values[key] = time.monotonic() + seconds, "1"
                self._announce(key)
            return free

    def drop(self, key: str) -> None:
        with self._lock:
            self._values.pop(key, None)
            self._announce(key)

    def join(self, group: str, member: str, seconds: float) -> None:
        with self._lock:
            self._groups.setdefault(group, {})[member] = time.monotonic() + seconds

    def leave(self, group: str, member: str) -> None:
        with self._lock:
            self._groups.get(group, {}).pop(member, None)

    def count(self, group: str) -> int:
        now = time.monotonic()
        with self._lock:
            return sum(deadline > now for deadline in self._groups.get(group, {}).values())


class RedisBoard:
    """Deadlines follow Redis's own clock, since the machines' clocks may differ."""

    # What a script changes after this stays out of the append-only file, which is there for the uploads.
    _UNLOGGED = "redis.set_repl(redis.REPL_NONE) "
    _NOW = "local clock = redis.call('TIME') local now = clock[1] + clock[2] / 1e6 "

    def __init__(self, redis: Any) -> None:
        self._redis = redis
        self._change = redis.register_script(self._UNLOGGED + "return redis.call(ARGV[1], KEYS[1], unpack(ARGV, 2))")
        self._count = redis.register_script(self._NOW + "return redis.call('ZCOUNT', KEYS[1], now, '+inf')")
        self._join = redis.register_script(
            f"{self._UNLOGGED}{self._NOW}redis.call('ZADD', KEYS[1], now + ARGV[2] / 1000, ARGV[1]) "
            "redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, now) redis.call('PEXPIRE', KEYS[1], ARGV[2])"
        )

    def watching(self, *keys: str) -> AbstractContextManager[Wait]:
        return nullcontext(lambda seconds: time.sleep(min(seconds, 0.04)))

    def get(self, key: str) -> str | None:
        value = self._redis.get(f"forewarn:{key}")
        return None if value is None else value.decode()

    def take(self, key: str) -> bytes | None:
        if (value := self._redis.get(f"forewarn:{key}")) is not None:
            self.drop(key)
        return value

    def put(self, key: str, value: str | bytes, seconds: float) -> None:
        self._change([f"forewarn:{key}"], ["SET", value, "PX", int(seconds * 1000)])

    def claim(self, key: str, seconds: float) -> bool:
        return bool(self._change([f"forewarn:{key}"], ["SET", "1", "PX", int(seconds * 1000), "NX"]))

    def drop(self, key: str) -> None:
        self._change([f"forewarn:{key}"], ["DEL"])

    def join(self, group: str, member: str, seconds: float) -> None:
        self._join([f"forewarn:{group}"], [member, int(seconds * 1000)])

    def leave(self, group: str, member: str) -> None:
        self._change([f"forewarn:{group}"], ["ZREM", member])

    def count(self, group: str) -> int:
        return self._count([f"forewarn:{group}"])
