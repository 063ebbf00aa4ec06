"""The computing side of a job: it publishes pictures while any tab subscribes, and reports its own end.

Each job runs in a thread. One more thread, the supervisor, keeps time for the pool and stops unwanted jobs.
"""

import gc
import itertools
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import orjson

from callbacks.jobs.locks import PollingLock
from callbacks.jobs.pool import Pool
from callbacks.jobs.process import REST_SECONDS, RESTING_CACHE, ProcessDiedError, release_memory
from callbacks.jobs.results import Results
from callbacks.jobs.scheduler import JobState
from callbacks.jobs.store import JobStore
from callbacks.jobs.subscriptions import LEASE_SECONDS, OPTIONAL, publish
from callbacks.messages import Drawing
from callbacks.settings import Settings
from sim.base.errors import InputError
from sim.base.memo import CACHE
from sim.base.work import Task
from sim.experiments.memory import MemoryEstimate

log = logging.getLogger("forewarn")
TICK_SECONDS, TICKS_PER_BEAT, TICKS_PER_TIDYING = 0.1, 4, 50
DIALOG_SECONDS = 30
# Optional work may wait for long, so it does not count against `max_queue`. It has this many times that room,
# and beyond that the oldest is dropped.
OPTIONAL_QUEUES = 2


class UnwantedError(Exception):
    pass


@dataclass
class JobContext:
    """What a running job is given."""

    _pool: Pool
    _settings: Settings
    state: JobState
    publish: Callable[[Drawing], None]
    is_cached: bool = True

    def admit(self, memory: MemoryEstimate, quick: bool, brief: bool = False) -> None:
        """Comes before any task. Waits for the memory, or raises InputError if there will never be enough."""
        self._settings.enforce_memory(memory)
        self.state.memory, self.state.quick, self.state.brief = memory, quick, brief
        self._pool.admit(self.state)

    def move_to_long_queue(self, owner: str = "") -> None:
        self.state.quick, self.state.owner = False, owner or self.state.owner

    def submit(self, tasks: Sequence[Task]) -> deque[Future]:
        return deque(self._pool.submit(self.state, tasks))

    def compute(self, tasks: Sequence[Task]) -> Iterator[Any]:
        futures = self.submit(tasks)
        return (futures.popleft().result() for _ in tasks)


class Runner:
    def __init__(self, store: JobStore, results: Results, settings: Settings) -> None:
        self.pool = Pool(settings.budget)
        self._store, self._results, self._settings = store, results, settings
        self._keys: dict[JobState, str] = {}
        self._supervising = threading.Lock()
        # Keeps a heartbeat from landing after its job's end, which would leave the job looking alive.
        self._beating = PollingLock()

    def run(self, key: str, browser: str, work: Callable[[JobContext], Drawing]) -> None:
        store, job = self._store, JobState(browser)
        context = JobContext(self.pool, self._settings, job, lambda shown: publish(store, key, _json(shown), "partial"))
        self._keys[job] = key
        self.start_supervising()
        try:
            try:
                if not (picture := self._results.get(key)):
                    log.info("Computing %s", key)
                    picture = _json(work(context))
                    if context.is_cached:
                        self._results.add(key, picture)
            finally:
                # Before the end is told, or a prompt retry would join this job and fail with it.
                with self._beating:
                    self.pool.close(job, UnwantedError())
                    del self._keys[job]
                store.leave("jobs", key)
            publish(store, key, picture, "done")
        except UnwantedError:
            log.info("Stopped %s, which nobody wants", key)
            store.drop(f"revision:{key}")
            store.drop(f"progress:{key}")
        except Exception as error:
            publish(store, key, _explain(error), "failed")
        finally:
            store.drop(f"alive:{key}")

    def compute_alone(self, task: Task, browser: str, memory: MemoryEstimate, quick: bool) -> Any:
        """One task, for somebody who waits at a dialog. It does not wait behind that browser's own tabs."""
        self._settings.enforce_memory(memory)
        self.start_supervising()
        job = JobState(f"{browser}'s dialog", quick, memory=memory)
        busy = InputError(f"The server's memory is in use ({self._settings.limit('memory_mb')}). Try again shortly.")
        patience = threading.Timer(DIALOG_SECONDS, lambda: None if job.started else self.pool.close(job, busy))
        patience.start()
        try:
            return self.pool.submit(self.pool.admit(job), [task])[0].result()
        finally:
            patience.cancel()
            self.pool.close(job, UnwantedError())

    def start_supervising(self) -> None:
        if self._supervising.acquire(blocking=False):
            threading.Thread(target=self._supervise, daemon=True).start()

    def _supervise(self) -> None:
        last_busy = 0
        for tick in itertools.count():
            time.sleep(TICK_SECONDS)
            last_busy = tick if self._keys else last_busy
            if tick % TICKS_PER_TIDYING == 0:
                _tidy((tick - last_busy) * TICK_SECONDS)
            self.pool.tick(TICK_SECONDS)
            places, jobs = self.pool.places() if tick % TICKS_PER_BEAT == 0 else None, self._keys.copy()
            optional = [job for job in jobs if job.is_optional]
            for job in optional[: -OPTIONAL_QUEUES * self._settings.max_queue]:
                cause = f"The room is too busy for previews and refined curves ({self._settings.limit('max_queue')})."
                self.pool.close(job, InputError(cause))
            for job, key in jobs.items():
                try:
                    # Hundreds of optional jobs may be waiting, so those are looked at only with each heartbeat.
                    if places is not None or not job.is_optional:
                        self._check(job, key, places)
                except Exception as error:
                    self.pool.close(job, error)

    def _check(self, job: JobState, key: str, places: dict[JobState, int] | None) -> None:
        """With `places`, it also sends the job's heartbeat."""
        store, settings = self._store, self._settings
        if not store.count(f"subscribers:{key}"):
            raise UnwantedError
        if job.seconds > settings.job_seconds:
            raise InputError(f"The computation ran out of time ({settings.limit('job_seconds')}). Try a smaller one.")
        with self._beating:
            if places is not None and not job.closed:
                store.put(f"alive:{key}", OPTIONAL if job.is_optional else str(places.get(job, 0)), LEASE_SECONDS)
                store.leave("jobs", key) if job.is_optional else store.join("jobs", key, LEASE_SECONDS)


def _tidy(idle_seconds: float) -> None:
    CACHE.forget(DIALOG_SECONDS)
    if REST_SECONDS <= idle_seconds < REST_SECONDS + TICKS_PER_TIDYING * TICK_SECONDS:
        CACHE.trim(min(CACHE.room, 2 * RESTING_CACHE))
        gc.collect()
    release_memory()


def _json(message: Drawing) -> str:
    return orjson.dumps(message, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ProcessDiedError):
        return "The computation was killed, perhaps for lack of memory."
    log.error("A job failed", exc_info=error)
    return "The computation failed with an error, which the server has logged."
