"""Dash's two background managers, with their job handling replaced by the desk and the runner.

The stock ones fork or queue a process for each request, share nothing between equal requests, and hang under
threads. The overridden methods are not a documented interface, which is why Dash is pinned.
"""

import base64
import threading
import zlib
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any

import flask
from dash import CeleryManager, DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from callbacks.jobs.desk import Desk
from callbacks.jobs.job import Job
from callbacks.jobs.runner import Runner
from callbacks.messages import Json, Progress, Request, Ticket, number_of
from sim.base.errors import InputError

BROWSER_COOKIE = "forewarn_browser"
Launch = Callable[[str, str, str], object]

# Dash asks for progress and then for the result within one request; this carries the answer between the two.
_final_answer: ContextVar[Json | None] = ContextVar("final_answer", default=None)


def request_of(sent: object) -> Request:
    return Request.parse(sent, flask.request.cookies.get(BROWSER_COOKIE))


def _ticket(text: str) -> Ticket:
    browser, tab, number = text.split("-")
    return Ticket(browser, tab, int(number))


class _SharedJobs(BaseBackgroundCallbackManager):
    """Dash signs both handles, so they can carry the job: `key_ticket`, and in the cache key also its link."""

    def __init__(self, desk: Desk, runner: Runner, job_at: Callable[[str], Job]) -> None:
        self._desk, self._runner, self._job_at = desk, runner, job_at
        self._launch: Launch
        self.cache_by, self.func_registry = None, {}
        BaseBackgroundCallbackManager.managers.append(self)

    def _launcher(self, run: Launch) -> Launch:
        raise NotImplementedError

    def make_job_fn(self, fn: Callable, progress: bool, key: str | None = None) -> Launch:
        def run(job_key: str, browser: str, link: str) -> None:
            self._runner.run(job_key, browser, lambda bench: fn(bench, link))

        self._launch = self._launcher(run)
        return self._launch

    def build_cache_key(self, fn: Callable, args: Any, *ignored: Any, **also_ignored: Any) -> str:
        (sent,) = args
        try:
            request = request_of(sent)
            job, ticket = self._job_at(request.link), request.ticket
            self._ask(job.key, ticket, job.link)
        except InputError as refusal:
            return f"refused_{number_of(sent) or 0}_{_pack(str(refusal))}"
        return f"{job.key}_{ticket}_{_pack(job.link)}"

    def _ask(self, key: str, ticket: Ticket, link: str) -> None:
        self._desk.ask(key, ticket, partial(self._launch, key, ticket.browser, link))

    def begin(self, job: Job, ticket: Ticket, seconds: float | None) -> Progress:
        """Starts the job ahead of the background callback, which then joins it. Waits a moment for a first picture.

        Dash needs three more round trips to get this far, and they take longer than most first curves do.
        """
        try:
            self._ask(job.key, ticket, job.link)
        except InputError as refusal:
            return Progress.failed(refusal)
        message = self._follow(job.key, ticket, job.link, seconds)
        if message.final:
            self._desk.leave(job.key, ticket)
        return message

    def _follow(self, key: str, ticket: Ticket, link: str, seconds: float | None = None) -> Progress:
        try:
            return self._desk.follow(key, ticket, partial(self._ask, key, ticket, link), seconds)
        except InputError as refusal:
            return Progress.failed(refusal)

    def call_job_fn(self, key: str, job_fn: Launch, args: Any, context: Any) -> str:
        return "_".join(key.split("_", 2)[:2])

    def get_progress(self, key: str) -> list[Json] | None:
        job_key, holder, packed = key.split("_", 2)
        if job_key == "refused":
            news, number = Progress.failed(_unpack(packed)), int(holder)
        else:
            ticket = _ticket(holder)
            news, number = self._follow(job_key, ticket, _unpack(packed)), ticket.number
        _final_answer.set(news.to_json(number) if news.final else None)
        return None if news.final else [news.to_json(number)]

    def get_result(self, key: str, job: str | None) -> Any:
        if self.job_running(job):
            return self.UNDEFINED
        self.terminate_job(job)
        return _final_answer.get()

    def job_running(self, job: str | None) -> bool:
        return _final_answer.get() is None

    def terminate_job(self, job: str | None) -> None:
        job_key, _, holder = (job or "refused").partition("_")
        if job_key != "refused":
            self._desk.leave(job_key, _ticket(holder))

    def get_updated_props(self, key: str) -> dict:
        return {}


def _pack(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


def _unpack(packed: str) -> str:
    return zlib.decompress(base64.urlsafe_b64decode(packed + "==")).decode()


class LocalManager(_SharedJobs, DiskcacheManager):
    """A job is a thread of the web server, which hands its tasks to the pool and its result to diskcache."""

    def _launcher(self, run: Launch) -> Launch:
        return lambda *job: threading.Thread(target=run, args=job, daemon=True).start()


class ClusterManager(_SharedJobs, CeleryManager):
    """A job is a Celery task: a thread of whichever worker takes it, with that worker's pool."""

    def __init__(self, celery: Any, desk: Desk, runner: Runner, job_at: Callable[[str], Job]) -> None:
        self.handle = celery
        super().__init__(desk, runner, job_at)

    def _launcher(self, run: Launch) -> Launch:
        return self.handle.task(run, name="forewarn.job", ignore_result=True).delay
