"""The cache of finished pictures. It is bounded, and losing it costs only speed."""

import logging
import shutil
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import diskcache

from callbacks.open_files import ENOUGH, open_files

log = logging.getLogger("forewarn")
REOPEN_SECONDS = 5


class Results(Protocol):
    def get(self, key: str) -> str | None: ...

    def add(self, key: str, value: str) -> None:
        """Keeps the value, unless the key already has one."""


class DiskResults:
    def __init__(self, folder: Path, megabytes: int) -> None:
        self._folder, self._size = folder, megabytes * 2**20
        self._cache: diskcache.Cache | None = None
        self._lock = threading.Lock()
        self._next_attempt = 0.0
        # diskcache keeps files open for each thread that has used it.
        self._few_at_once = threading.Semaphore(4) if open_files() < ENOUGH else None

    def get(self, key: str) -> str | None:
        def read(cache: diskcache.Cache) -> str | None:
            packed = cache.get(key)
            # zlib's checksum catches a damaged entry.
            return None if packed is None else zlib.decompress(packed).decode()

        return self._use(read)

    def add(self, key: str, value: str) -> None:
        self._use(lambda cache: cache.add(key, zlib.compress(value.encode(), 1)))

    def close(self) -> None:
        """An SQLite connection must not cross a fork."""
        self._use(lambda cache: cache.close())

    def _use(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        try:
            with self._lock:
                if self._cache is None and time.monotonic() >= self._next_attempt:
                    self._next_attempt = time.monotonic() + REOPEN_SECONDS
                    # diskcache unpickles what it finds, so nobody else may write here.
                    self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                    self._folder.chmod(0o700)
                    self._cache = diskcache.Cache(str(self._folder), timeout=0.5, size_limit=self._size)
                cache = self._cache
            if cache is not None and not self._folder.is_dir():
                raise FileNotFoundError(self._folder)
            if cache is None or self._few_at_once is None:
                return None if cache is None else action(cache)
            with self._few_at_once, cache:
                return action(cache)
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
        packed = self._redis.hget("forewarn:results", key)
        return None if packed is None else zlib.decompress(packed).decode()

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
