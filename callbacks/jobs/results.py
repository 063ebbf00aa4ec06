"""The cache of finished pictures. It is bounded, and losing it costs only speed."""

import logging
import shutil
import sqlite3
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import diskcache

from callbacks.jobs.disk_thread import DiskThread

log = logging.getLogger("forewarn")
REOPEN_SECONDS = 5


class Results(Protocol):
    def get(self, key: str) -> str | None: ...

    def add(self, key: str, value: str) -> None:
        """Keeps the value, unless the key already has one."""


def _unpacked(packed: bytes | None) -> str | None:
    return None if packed is None else zlib.decompress(packed).decode()


class DiskResults:
    def __init__(self, folder: Path, megabytes: int) -> None:
        self._folder, self._size = folder, megabytes * 2**20
        self._cache: diskcache.Cache | None = None
        self._next_attempt = 0.0
        self._thread = DiskThread()

    def get(self, key: str) -> str | None:
        # zlib's checksum catches a damaged entry.
        return self._thread.read(key, lambda: self._use(lambda cache: _unpacked(cache.get(key))))

    def add(self, key: str, value: str) -> None:
        packed = zlib.compress(value.encode(), 1)
        self._thread.run(lambda: self._use(lambda cache: cache.add(key, packed)))

    def _use(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        try:
            if self._cache is None and time.monotonic() >= self._next_attempt:
                self._next_attempt = time.monotonic() + REOPEN_SECONDS
                # diskcache unpickles what it finds, so nobody else may write here.
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._folder.chmod(0o700)
                self._cache = diskcache.Cache(str(self._folder), timeout=0.5, size_limit=self._size)
            if self._cache is not None and not self._folder.is_dir():
                raise FileNotFoundError(self._folder)
            return None if self._cache is None else action(self._cache)
        except diskcache.Timeout:
            return None
        except Exception as error:
            log.warning("The result cache failed (%r); going on without it for now.", error)
            self._cache = None
            # A full disk damages nothing, so the entries stay for when there is room again.
            if not isinstance(error, OSError | sqlite3.OperationalError):
                shutil.rmtree(self._folder, ignore_errors=True)
            return None


class RedisResults:
    """Drops the oldest entries itself, since Redis's own eviction would take uploads too."""

    def __init__(self, redis: Any, megabytes: int) -> None:
        self._redis, self._size = redis, megabytes * 2**20

    def get(self, key: str) -> str | None:
        return _unpacked(self._redis.hget("forewarn:results", key))

    def add(self, key: str, value: str) -> None:
        redis, packed = self._redis, zlib.compress(value.encode(), 1)
        if not redis.hsetnx("forewarn:results", key, packed):
            return
        redis.rpush("forewarn:results:order", f"{key} {len(packed)}")
        used = redis.incrby("forewarn:results:bytes", len(packed))
        while used > self._size and (oldest := redis.lpop("forewarn:results:order")):
            dropped, size = oldest.split()
            redis.hdel("forewarn:results", dropped)
            used = redis.decrby("forewarn:results:bytes", int(size))
