"""Where rooms are kept: in diskcache, apart from the result cache, or in Redis. Every entry expires by itself."""

import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import diskcache

from callbacks.jobs.disk_thread import DiskThread
from sim.base.errors import InputError

_SWEEP_SECONDS = 600


class RoomStore(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def swap(self, key: str, old: bytes | None, new: bytes | None, seconds: float) -> bool:
        """Replaces the value if it is still `old`, and says whether it did. None stands for no value."""

    def names(self) -> list[str]: ...

    def start_sweeping(self) -> None: ...


class DiskRoomStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._cache: diskcache.Cache | None = None
        self._thread = DiskThread()
        self._sweeping = threading.Lock()

    def _use(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        try:
            if self._cache is None:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                options = {"eviction_policy": "none", "disk_min_file_size": 2**24, "sqlite_secure_delete": 1}
                self._cache = diskcache.Cache(str(self._folder), timeout=5, **options)
            return action(self._cache)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            raise InputError(f"The server cannot keep classes in FOREWARN_DATA_DIR: {error}.") from None

    def get(self, key: str) -> bytes | None:
        def read() -> bytes | None:
            return self._use(lambda cache: cache.get(key)) if self._folder.exists() else None

        return self._thread.read(key, read)

    def swap(self, key: str, old: bytes | None, new: bytes | None, seconds: float) -> bool:
        def swap_in(cache: diskcache.Cache) -> bool:
            with cache.transact():
                if is_same := cache.get(key) == old:
                    cache.delete(key) if new is None else cache.set(key, new, seconds)
                return is_same

        return self._thread.run(lambda: self._use(swap_in))

    def names(self) -> list[str]:
        return self._thread.run(lambda: self._use(lambda cache: [key for key in cache if key in cache]))

    def start_sweeping(self) -> None:
        """diskcache only hides an expired entry until something is written."""

        def sweep() -> None:
            while True:
                with suppress(InputError):
                    if self._folder.exists():
                        self._thread.run(lambda: self._use(diskcache.Cache.expire))
                time.sleep(_SWEEP_SECONDS)

        if self._sweeping.acquire(blocking=False):
            threading.Thread(target=sweep, daemon=True).start()


class RedisRoomStore:
    _PREFIX = "forewarn:class:"

    def __init__(self, redis: Any) -> None:
        self._redis = redis
        self._swap = redis.register_script(
            "if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end "
            "if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) "
            "end return 1"
        )

    def get(self, key: str) -> bytes | None:
        return self._redis.get(self._PREFIX + key)

    def swap(self, key: str, old: bytes | None, new: bytes | None, seconds: float) -> bool:
        return bool(self._swap([self._PREFIX + key], [old or b"", new or b"", max(1, int(1000 * seconds))]))

    def names(self) -> list[str]:
        return [key.decode().removeprefix(self._PREFIX) for key in self._redis.scan_iter(f"{self._PREFIX}*", 1000)]

    def start_sweeping(self) -> None:
        """Redis removes what has expired by itself."""
