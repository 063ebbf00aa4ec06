"""What the callbacks and routes share: on one machine, or through Redis on several."""

import json
import logging
import os
import secrets
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import orjson

from callbacks.jobs.job import PART_MARK, Job, job_for, key_of
from callbacks.jobs.managers import ClusterManager, LocalManager
from callbacks.jobs.results import DiskResults, RedisResults, Results
from callbacks.jobs.runner import Runner
from callbacks.jobs.store import JobStore, MemoryJobStore, RedisJobStore
from callbacks.jobs.subscriptions import LEASE_SECONDS, POLL_SECONDS, Subscriptions
from callbacks.messages import Progress, Ticket
from callbacks.reading import read_here
from callbacks.settings import Settings
from sim.base.errors import InputError
from sim.base.memo import CACHE
from sim.experiments.calibration import slowdown_for
from sim.links.courses import expanded
from sim.links.exports import layers_of
from sim.links.parsing import Networks, Opened, no_networks, open_link
from sim.models.record import ScenarioRecord
from sim.networks.labelled import LabelledLayer
from sim.networks.store import FolderStore, NetworkStore

_A_YEAR = 365 * 24 * 3600


def store_for(settings: Settings) -> NetworkStore:
    if not settings.redis_url:
        return FolderStore(settings.networks_folder, settings.store_mb)
    from callbacks.cluster import RedisNetworkStore, connect

    return RedisNetworkStore(connect(settings.redis_url), settings.store_mb)


def _kept_secret(path: Path) -> str:
    """The file's first line. Processes that start together may each add one, and still agree."""
    secret = secrets.token_hex(32)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (path.exists() and path.read_bytes().strip()):
            with open(path, "a", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(secret + "\n")
        return path.read_text(encoding="latin-1").split()[0]
    except OSError as error:
        logging.getLogger("forewarn").warning("Cannot keep %s (%s), so a restart interrupts open pages.", path, error)
        return secret


class Services:
    job_store: JobStore
    results: Results
    store: NetworkStore
    manager: LocalManager | ClusterManager
    celery: Any = None
    redis: Any = None
    # Signs the handles that open pages poll with, so all server processes share it, and a restart keeps it.
    secret: str

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._known_jobs: WeakValueDictionary[str, Job] = WeakValueDictionary()
        self.store = store_for(settings)
        # Finds the layers that are not stored: those of a class's own network.
        self.find_lent: Networks = no_networks
        if settings.redis_url:
            self._connect(settings)
        else:
            self.job_store, self.secret = MemoryJobStore(), _kept_secret(Path(settings.data_dir, "secret"))
            self.results = DiskResults(Path(settings.cache_dir, "results"), settings.cache_mb)
        self.subscriptions = Subscriptions(self.job_store, settings)
        self.runner = Runner(self.job_store, self.results, settings)
        manager = ClusterManager if self.celery else LocalManager
        self.manager = manager(self.subscriptions, self.runner, self.job_at, self.celery)
        # The pool's answers take the other third.
        CACHE.room = 2 * settings.budget.server_cache // 3

    def _connect(self, settings: Settings) -> None:
        from callbacks.cluster import RemoteReader, celery_for, connect

        self.redis = redis = connect(settings.redis_url)
        if redis.get("forewarn:secret") is None:
            redis.set("forewarn:secret", secrets.token_hex(32), nx=True)
        self.secret = redis.get("forewarn:secret").decode()
        self.job_store, self.results = (store := RedisJobStore(redis)), RedisResults(redis, settings.cache_mb)
        self.celery = celery_for(settings.redis_url)
        self._read_elsewhere = RemoteReader(self.celery, store, lambda *file: read_here(self.runner, *file))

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
            self.job_store.put("health", "1", LEASE_SECONDS)
            return "" if self.job_store.count("workers") else "No worker is running."
        except InputError as problem:
            return str(problem)

    def read(self, content: bytes, options: dict[str, Any], browser: str) -> Any:
        if self.celery:
            return self._read_elsewhere(content, options, browser)
        return read_here(self.runner, content, options, browser)

    def find(self, digest: str) -> LabelledLayer | None:
        return self.store.find(digest) or self.find_lent(digest)

    def open(self, link: str) -> Opened:
        """A course's entry is written out, so that jobs and exports never depend on its file."""
        return open_link(expanded(link, self.settings.courses_dir)[0], self.find)

    def slowdown(self, scenario: ScenarioRecord) -> float:
        """A web server that does not compute goes by the worker that reported last."""
        return slowdown_for(scenario, self.runner.pool.slowdowns or json.loads(self.job_store.get("slowdowns") or "{}"))

    def report_for_work(self, name: str) -> None:
        """A worker says this again and again, for as long as it can compute."""
        self.job_store.put("slowdowns", json.dumps(self.runner.pool.slowdowns), _A_YEAR)
        self.job_store.join("workers", name, LEASE_SECONDS)

    def job_for(self, opened: Opened, part: str = "") -> Job:
        job = job_for(opened, self.settings, self.slowdown(opened.scenario), part)
        # An upload may be removed, so its links are opened anew each time.
        if job.experiment and not layers_of(job.opened):
            self._known_jobs[job.link] = job
        return job

    def job_at(self, job_link: str) -> Job:
        if known := self._known_jobs.get(job_link):
            return known
        link, _, part = job_link.partition(PART_MARK)
        job = self.job_for(self.open(link).checked(), part)
        if job.experiment is None:
            raise InputError("This view has nothing to compute.")
        return job

    def progress_of(self, job: Job, ticket: Ticket, seconds: float = POLL_SECONDS) -> Progress:
        """The cached result, or else what the job has to show within that time.

        This starts the job ahead of the background callback, whose round trips take longer than most first curves.
        """
        if cached := self.results.get(key_of(job.link)):
            return Progress(orjson.loads(cached), final=True)
        try:
            return self.manager.follow(job.link, ticket, seconds, afresh=True)
        except InputError as refusal:
            return Progress.failed(refusal)
