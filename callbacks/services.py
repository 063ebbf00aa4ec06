"""What the callbacks and routes share: on one machine, or through Redis on several."""

import json
import secrets
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import orjson

from callbacks.jobs.board import Board, MemoryBoard, RedisBoard
from callbacks.jobs.desk import LEASE_SECONDS, Desk
from callbacks.jobs.job import PREVIEW_MARK, Job, job_for
from callbacks.jobs.managers import ClusterManager, LocalManager
from callbacks.jobs.results import DiskResults, RedisResults, Results
from callbacks.jobs.runner import Runner
from callbacks.messages import Progress, Ticket
from callbacks.reading import read_here
from callbacks.settings import Settings
from sim.base.errors import InputError
from sim.base.memo import CACHE
from sim.experiments.pace import pace_for
from sim.links.courses import expanded
from sim.links.exports import layers_of
from sim.links.opening import Opened, open_link
from sim.models.record import ScenarioRecord
from sim.networks.store import FolderStore, NetworkStore

_A_YEAR = 365 * 24 * 3600


def store_for(settings: Settings) -> NetworkStore:
    if not settings.redis_url:
        return FolderStore(settings.networks_folder, settings.store_mb)
    from callbacks.cluster import RedisStore, connect

    return RedisStore(connect(settings.redis_url), settings.store_mb)


class Services:
    board: Board
    results: Results
    store: NetworkStore
    manager: LocalManager | ClusterManager
    celery: Any = None

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._known_jobs: WeakValueDictionary[str, Job] = WeakValueDictionary()
        # Signs job handles. Every server process has to use the same one, so the first to start shares its own.
        self.secret = secrets.token_hex(32)
        self.store = store_for(settings)
        if settings.redis_url:
            self._connect(settings)
        else:
            self.board = MemoryBoard()
            self.results = results = DiskResults(Path(settings.cache_dir, "results"), settings.cache_mb)
            results.add("secret", self.secret)
            self.secret = results.get("secret") or self.secret
            results.close()
        self.desk, self.runner = Desk(self.board, settings), Runner(self.board, self.results, settings)
        parts = self.desk, self.runner, self.job_at
        self.manager = ClusterManager(self.celery, *parts) if self.celery else LocalManager(*parts)
        # The pool's answers take the other third.
        CACHE.room = 2 * settings.budget.server_cache // 3

    def _connect(self, settings: Settings) -> None:
        from celery import Celery

        from callbacks.cluster import RemoteReader, connect

        redis = connect(settings.redis_url)
        if redis.get("forewarn:secret") is None:
            redis.set("forewarn:secret", self.secret, nx=True)
        self.secret = redis.get("forewarn:secret").decode()
        self.board, self.results = (board := RedisBoard(redis)), RedisResults(redis, settings.cache_mb)
        self.celery = Celery("forewarn", broker=settings.redis_url, backend=settings.redis_url)
        self._read_elsewhere = RemoteReader(self.celery, board, lambda *file: read_here(self.runner, *file))

    def start(self) -> None:
        """Starts the computing processes, unless other machines do the computing."""
        if not self.celery:
            self.runner.pool.start()
        self.runner.start_supervising()

    def trouble(self) -> str:
        """Why a request would fail now, if it would."""
        if not self.celery:
            return "" if self.runner.pool.ready else "The computing processes are starting."
        try:
            self.board.put("health", "1", LEASE_SECONDS)
            return "" if self.board.count("workers") else "No worker is running."
        except InputError as problem:
            return str(problem)

    def read(self, content: bytes, options: dict[str, Any], browser: str) -> Any:
        if self.celery:
            return self._read_elsewhere(content, options, browser)
        return read_here(self.runner, content, options, browser)

    def open(self, link: str) -> Opened:
        """A course's entry is written out, so that jobs and exports never depend on its file."""
        return open_link(expanded(link, self.settings.courses_dir)[0], self.store.find)

    def pace(self, scenario: ScenarioRecord) -> float:
        """A web server that does not compute goes by the worker that reported last."""
        return pace_for(scenario, self.runner.pool.paces or json.loads(self.board.get("paces") or "{}"))

    def report_for_work(self, name: str) -> None:
        """A worker says this again and again, for as long as it can compute."""
        self.board.put("paces", json.dumps(self.runner.pool.paces), _A_YEAR)
        self.board.join("workers", name, LEASE_SECONDS)

    def job_for(self, opened: Opened, slider: str = "") -> Job:
        job = job_for(opened, self.settings, self.pace(opened.scenario), slider)
        # An upload may be removed, so its links are opened anew each time.
        if job.experiment and not layers_of(job.opened):
            self._known_jobs[job.link] = job
        return job

    def job_at(self, job_link: str) -> Job:
        if known := self._known_jobs.get(job_link):
            return known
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
