"""Several machines around one Redis: the connection, the uploads kept there, and files sent to a worker to read."""

import io
import pickle
import secrets
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from redis import Redis, RedisError, exceptions

from callbacks.jobs.store import RedisJobStore
from callbacks.jobs.subscriptions import LEASE_SECONDS, LOST
from callbacks.settings import variable
from sim.base.errors import InputError
from sim.networks.store import NetworkStore, Stored

_NETWORKS, _TIMES = "forewarn:networks", "forewarn:networks:times"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except exceptions.OutOfMemoryError:
        raise InputError("The server's Redis is full: raise its maxmemory, or remove uploads.") from None
    except exceptions.NoScriptError:
        raise
    except RedisError as error:
        raise InputError(f"Cannot use the Redis of {variable('redis_url')}: {error}") from None


class _Redis(Redis):
    """Its failures are messages for the page."""

    def execute_command(self, *args: Any, **options: Any) -> Any:
        with _explained():
            return super().execute_command(*args, **options)


def _verified(url: str) -> str:
    """Unless a rediss:// address asks for them, Celery checks neither the certificate nor its name."""
    address = urlsplit(url)
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"} | dict(parse_qsl(address.query))
    return address._replace(query=urlencode(options)).geturl() if address.scheme == "rediss" else url


def celery_for(url: str) -> Celery:
    """It has no result backend, since answers come back through the job store."""
    return Celery("forewarn", broker=_verified(url))


def connect(url: str) -> Any:
    try:
        return _Redis.from_url(_verified(url), socket_timeout=5, max_connections=1000)
    except ValueError as error:
        raise InputError(f"Cannot use the Redis of {variable('redis_url')}: {error}") from None


class RedisNetworkStore(NetworkStore):
    def __init__(self, redis: Any, quota_mb: float) -> None:
        super().__init__(quota_mb)
        self._redis = redis

    def _read(self, digest: str) -> bytes:
        if (content := self._redis.hget(_NETWORKS, digest)) is None:
            raise LookupError(digest)
        return content

    def _write(self, digest: str, content: bytes) -> None:
        self._redis.hset(_NETWORKS, digest, content)
        self._redis.hset(_TIMES, digest, time.time())

    def _has(self, digest: str) -> bool:
        return self._redis.hexists(_NETWORKS, digest)

    def _delete(self, digest: str) -> None:
        self._redis.hdel(_NETWORKS, digest)
        self._redis.hdel(_TIMES, digest)

    def contents(self) -> dict[str, Stored]:
        digests, times, lengths = self._redis.hkeys(_NETWORKS), self._redis.hgetall(_TIMES), self._redis.pipeline()
        for digest in digests:
            lengths.hstrlen(_NETWORKS, digest)
        with _explained():
            sizes = dict(zip(digests, lengths.execute(), strict=True))
        return {key.decode(): Stored(size, float(times[key]) if key in times else None) for key, size in sizes.items()}


class _Readings(pickle.Unpickler):
    """Takes nothing but what a reading is made of, so that writing to Redis runs no code here."""

    _ALLOWED = frozenset(
        {
            *(("sim.networks.files.reading", name) for name in ("Reading", "Guess", "Answer", "Ties")),
            ("sim.networks.labelled", "_shared"),
            ("sim.base.errors", "InputError"),
            *(("numpy", name) for name in ("dtype", "ndarray")),
            ("numpy._core.numeric", "_frombuffer"),
            ("numpy._core.multiarray", "_reconstruct"),
        }
    )

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in self._ALLOWED:
            raise pickle.UnpicklingError(f"{module}.{name} is no part of a reading.")
        return super().find_class(module, name)


class RemoteReader:
    """Has a worker call `read`. File and answer pass through the job store, so names never reach Redis's log."""

    def __init__(self, celery: Celery, store: RedisJobStore, read: Callable[[bytes, dict[str, Any], str], Any]) -> None:
        self._store = store

        def answer(key: str, options: dict[str, Any], browser: str) -> Any:
            try:
                return read(store.take(f"file:{key}") or b"", options, browser)
            except InputError as problem:
                return problem

        def work(key: str, options: dict[str, Any], browser: str) -> None:
            with ThreadPoolExecutor(1) as thread:
                reading = thread.submit(answer, key, options, browser)
                while not wait([reading], LEASE_SECONDS / 4).done:
                    store.put(f"alive:{key}", "1", LEASE_SECONDS)
            store.put(f"reading:{key}", pickle.dumps(reading.result(), pickle.HIGHEST_PROTOCOL), 10 * LEASE_SECONDS)

        self._send = celery.task(work, name="forewarn.read", ignore_result=True).delay

    def __call__(self, content: bytes, options: dict[str, Any], browser: str) -> Any:
        key, store = secrets.token_hex(8), self._store
        store.put(f"file:{key}", content, LEASE_SECONDS)
        store.put(f"alive:{key}", "1", LEASE_SECONDS)
        self._send(key, options, browser)
        while (packed := store.take(f"reading:{key}")) is None:
            if not store.get(f"alive:{key}"):
                raise InputError(LOST)
            time.sleep(0.02)
        if isinstance(answer := _Readings(io.BytesIO(packed)).load(), InputError):
            raise answer
        return answer
