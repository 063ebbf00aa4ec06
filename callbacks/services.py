"""What the callbacks and routes share: on one machine, or through Redis on several."""

import json
import secrets
from pathlib import Path
from typing import Any

import orjson

from callbacks.jobs.board import Board, MemoryBoard, RedisBoard
from callbacks.jobs.desk import Desk
from callbacks.jobs.job import PREVIEW_MARK, Job, job_for
from callbacks.jobs.managers import ClusterManager, LocalManager
from callbacks.jobs.pool import Account
from callbacks.jobs.process import ProcessDiedError
from callbacks.jobs.results import DiskResults, RedisResults, Results
from callbacks.jobs.runner import Runner
from callbacks.messages import Progress, Ticket
from callbacks.settings import Settings, variable
from sim.base.errors import InputError
from sim.base.work import Task
from sim.experiments.pace import pace_for
from sim.links.courses import expanded
from sim.links.opening import Opened, open_link
from sim.models.record import ScenarioRecord
from sim.networks.store import FolderStore, NetworkStore

_A_YEAR = 365 * 24 * 3600


class RedisStore(NetworkStore):
    def __init__(self, redis: Any, quota_mb: float) -> None:
        super().__init__(quota_mb)
        self._redis = redis

    def _read(self, digest: str) -> bytes:
        if (content := self._redis.hget("forewarn:networks", digest)) is None:
            raise LookupError(digest)
        return content

    def _write(self, digest: str, content: bytes) -> None:
        commands = self._redis.pipeline().hset("forewarn:networks", digest, content)
        commands.hset("forewarn:networks:bytes", digest, len(content)).execute()

    def _bytes_used(self) -> int:
        return sum(map(int, self._redis.hvals("forewarn:networks:bytes")))


class Services:
    board: Board
    results: Results
    store: NetworkStore
    manager: LocalManager | ClusterManager
    celery: Any = None

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # Signs job handles. Every server process has to use the same one, so the first to start shares its own.
        self.secret = secrets.token_hex(32)
        if settings.redis_url:
            self._connect(settings)
        else:
            self.board, self.store = MemoryBoard(), FolderStore(settings.networks_folder, settings.store_mb)
            self.results = results = DiskResults(Path(settings.cache_dir, "results"), settings.cache_mb)
            results.add("secret", self.secret)
            self.secret = results.get("secret") or self.secret
            results.close()
        self.desk, self.runner = Desk(self.board, settings), Runner(self.board, self.results, settings)
        parts = self.desk, self.runner, self.job_at
        self.manager = ClusterManager(self.celery, *parts) if self.celery else LocalManager(*parts)

    def _connect(self, settings: Settings) -> None:
        from celery import Celery
        from redis import Redis, RedisError

        try:
            redis: Any = Redis.from_url(settings.redis_url, socket_timeout=5, max_connections=1000)
            redis.set("forewarn:secret", self.secret, nx=True)
            self.secret = redis.get("forewarn:secret").decode()
        except (RedisError, ValueError) as error:
            raise InputError(f"Cannot use the Redis of {variable('redis_url')}: {error}") from None
        self.board, self.results = RedisBoard(redis), RedisResults(redis, settings.cache_mb)
        self.store = RedisStore(redis, settings.store_mb)
        self.celery = Celery("forewarn", broker=settings.redis_url, backend=settings.redis_url)

    def start(self) -> None:
        """Starts the computing processes, unless other machines do the computing."""
        if not self.celery:
            self.runner.pool.start()

    def healthy(self) -> bool:
        try:
            self.board.get("health")
        except Exception:
            return False
        return bool(self.celery) or self.runner.pool.ready

    def compute_alone(self, task: Task) -> Any:
        """Runs one task outside the web process where there is a pool, so that it holds up no other request.

        Somebody is waiting at a dialog, so it goes to the head of the long lane.
        """
        if self.celery:
            return task()
        pool = self.runner.pool
        account = pool.open(Account("uploads", quick=False, arrival=0))
        try:
            return next(pool.compute(account, [task]))
        except ProcessDiedError:
            raise InputError("Reading the file was killed, perhaps for lack of memory.") from None
        finally:
            pool.close(account, InterruptedError())

    def open(self, link: str) -> Opened:
        """A course's entry is written out, so that jobs and exports never depend on its file."""
        return open_link(expanded(link, self.settings.courses_dir)[0], self.store.find)

    def pace(self, scenario: ScenarioRecord) -> float:
        """A web server that does not compute goes by the worker that started last."""
        return pace_for(scenario, self.runner.pool.paces or json.loads(self.board.get("paces") or "{}"))

    def share_paces(self) -> None:
        self.board.put("paces", json.dumps(self.runner.pool.paces), _A_YEAR)

    def job_for(self, opened: Opened, slider: str = "") -> Job:
        return job_for(opened, self.settings, self.pace(opened.scenario), slider)

    def job_at(self, job_link: str) -> Job:
        link, _, slider = job_link.partition(PREVIEW_MARK)
        job = self.job_for(self.open(link).checked(), slider)
        if job.experiment is None:
            raise InputError("This view has nothing to compute.")
        return job

    def news_of(self, job: Job, ticket: Ticket, seconds: float | None) -> Progress:
        """The cached result, or else what the job has to show within that time."""
        if cached := self.results.get(job.key):
            return Progress(orjson.loads(cached), final=True)
        return self.manager.begin(job, ticket, seconds)
