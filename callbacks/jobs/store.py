"""The job store: what jobs and polls tell each other, in memory or in Redis. Everything in it expires by itself.

It holds values, and *groups* whose members each have their own deadline. None of it is written to disk.
"""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from callbacks.jobs.locks import PollingLock


class JobStore(ABC):
    def __init__(self) -> None:
        self._lock = PollingLock()
        self._watchers: dict[str, frozenset[threading.Event]] = {}

    @abstractmethod
    def get(self, key: str) -> str | None: ...

    @abstractmethod
    def put(self, key: str, value: str, seconds: float) -> None: ...

    @abstractmethod
    def claim(self, key: str, value: str, seconds: float) -> bool:
        """Sets the key if it is not set, and says whether it did."""

    @abstractmethod
    def drop(self, key: str) -> None: ...

    @abstractmethod
    def join(self, group: str, member: str, seconds: float) -> None: ...

    @abstractmethod
    def leave(self, group: str, member: str) -> None: ...

    @abstractmethod
    def count(self, group: str) -> int: ...

    @contextmanager
    def watching(self, *keys: str) -> Iterator[Callable[[float], None]]:
        """Gives a function that sleeps for at most some seconds, and returns early once a key is put or dropped."""
        changed = threading.Event()

        def wait(seconds: float) -> None:
            changed.wait(seconds)
            changed.clear()

        with self._lock:
            self._watchers |= {key: self._watchers.get(key, frozenset()) | {changed} for key in keys}
        try:
            yield wait
        finally:
            with self._lock:
                for key in keys:
                    self._watchers[key] -= {changed}
                    if not self._watchers[key]:
                        del self._watchers[key]

    def _wake(self, key: str) -> None:
        for changed in self._watchers.get(key, ()):
            changed.set()


class MemoryJobStore(JobStore):
    def __init__(self) -> None:
        super().__init__()
        self._values: dict[str, tuple[float, str]] = {}
        self._groups: dict[str, dict[str, float]] = {}
        self._next_sweep = 0.0

    def get(self, key: str) -> str | None:
        deadline, value = self._values.get(key, (0, ""))
        return value if deadline > time.monotonic() else None

    def put(self, key: str, value: str, seconds: float) -> None:
        now = time.monotonic()
        with self._lock:
            self._values[key] = now + seconds, value
            if now > self._next_sweep:
                self._next_sweep = now + 5
                self._values = {key: entry for key, entry in self._values.items() if entry[0] > now}
                self._groups = {name: group for name, group in self._groups.items() if max([0, *group.values()]) > now}
        self._wake(key)

    def claim(self, key: str, value: str, seconds: float) -> bool:
        with self._lock:
            if free := self.get(key) is None:
                self._values[key] = time.monotonic() + seconds, value
            return free

    def drop(self, key: str) -> None:
        self.put(key, "", 0)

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


class RedisJobStore(JobStore):
    """Deadlines follow Redis's own clock, since the machines' clocks may differ."""

    # What a script changes after this stays out of the append-only file, which is there for the uploads. Only a
    # snapshot of all of Redis, as it takes when it shortens that file, holds what was there at that moment.
    _UNLOGGED = "redis.set_repl(redis.REPL_NONE) "
    _NOW = "local clock = redis.call('TIME') local now = clock[1] + clock[2] / 1e6 "

    def __init__(self, redis: Any) -> None:
        super().__init__()
        self._redis, self._listening = redis, threading.Lock()
        self._change = redis.register_script(
            f"{self._UNLOGGED}local answer = redis.call(ARGV[1], KEYS[1], unpack(ARGV, 2)) "
            "redis.call('PUBLISH', 'forewarn:changes', KEYS[1]) return answer"
        )
        self._count = redis.register_script(self._NOW + "return redis.call('ZCOUNT', KEYS[1], now, '+inf')")
        self._join = redis.register_script(
            f"{self._UNLOGGED}{self._NOW}redis.call('ZADD', KEYS[1], now + ARGV[2] / 1000, ARGV[1]) "
            "redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, now) redis.call('PEXPIRE', KEYS[1], ARGV[2])"
        )

    def watching(self, *keys: str) -> Any:
        if self._listening.acquire(blocking=False):
            threading.Thread(target=self._listen, daemon=True).start()
        return super().watching(*keys)

    def _listen(self) -> None:
        """While Redis is out of reach, the polls say so. A change that this misses is seen when its poll ends."""
        while True:
            with suppress(Exception), self._redis.pubsub() as changes:
                changes.subscribe("forewarn:changes")
                while True:
                    if message := changes.get_message(ignore_subscribe_messages=True, timeout=60):
                        self._wake(message["data"].decode().removeprefix("forewarn:"))
            time.sleep(1)

    def get(self, key: str) -> str | None:
        value = self._redis.get(f"forewarn:{key}")
        return None if value is None else value.decode()

    def take(self, key: str) -> bytes | None:
        if (value := self._redis.get(f"forewarn:{key}")) is not None:
            self.drop(key)
        return value

    def put(self, key: str, value: str | bytes, seconds: float) -> None:
        self._change([f"forewarn:{key}"], ["SET", value, "PX", int(seconds * 1000)])

    def claim(self, key: str, value: str, seconds: float) -> bool:
        return bool(self._change([f"forewarn:{key}"], ["SET", value, "PX", int(seconds * 1000), "NX"]))

    def drop(self, key: str) -> None:
        self._change([f"forewarn:{key}"], ["DEL"])

    def join(self, group: str, member: str, seconds: float) -> None:
        self._join([f"forewarn:{group}"], [member, int(seconds * 1000)])

    def leave(self, group: str, member: str) -> None:
        self._change([f"forewarn:{group}"], ["ZREM", member])

    def count(self, group: str) -> int:
        return self._count([f"forewarn:{group}"])
