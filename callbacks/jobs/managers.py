"""Dash's two background managers, with their job handling replaced by `subscriptions` and `runner`.

The stock ones fork or queue a process for each request, share nothing between equal requests, and hang under
threads. The overridden methods are not a documented interface, which is why Dash is pinned.

Dash answers a background callback's first request with two signed handles, and the browser then polls with them. It
would answer a fault in that first request with HTTP 200, which the browser repeats at once and for ever. So the
handles only carry the request, and all that can fail happens in the polls.
"""

import base64
import json
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

import flask
from dash import CeleryManager, DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from callbacks.jobs.job import Job, key_of
from callbacks.jobs.runner import Runner
from callbacks.jobs.subscriptions import POLL_SECONDS, Subscriptions
from callbacks.messages import Json, Progress, Request, Ticket, number_of
from sim.base.errors import InputError

BROWSER_COOKIE = "forewarn_browser"
# Takes a job's key, the browser that asked first, and the job's link.
Launch = Callable[[str, str, str], object]

# Dash asks for progress and then for the result within one request; this carries the answer between the two.
_final_answer: ContextVar[Json | None] = ContextVar("final_answer", default=None)


def request_of(sent: object) -> Request:
    return Request.parse(sent, flask.request.cookies.get(BROWSER_COOKIE))


def _pack(sent: object) -> str:
    return base64.urlsafe_b64encode(zlib.compress(json.dumps(sent).encode())).decode().rstrip("=")


def _unpack(handle: str) -> object:
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(handle + "==")))


class _SharedJobs(BaseBackgroundCallbackManager):
    def __init__(self, subscriptions: Subscriptions, runner: Runner, job_at: Callable[[str], Job], celery: Any) -> None:
        self._subscriptions, self._runner, self._job_at = subscriptions, runner, job_at
        self.handle, self.cache_by, self.func_registry = celery, None, {}
        BaseBackgroundCallbackManager.managers.append(self)

    def _launcher(self, run: Launch) -> Launch:
        raise NotImplementedError

    def make_job_fn(self, fn: Callable, progress: bool, key: str | None = None) -> Launch:
        def run(job_key: str, browser: str, link: str) -> None:
            self._runner.run(job_key, browser, lambda context: fn(context, link))

        self._launch = self._launcher(run)
        return self._launch

    def follow(self, link: str, ticket: Ticket, seconds: float, afresh: bool = False) -> Progress:
        """What the job has to show within that time. It starts if it is unknown, and with `afresh` if it has failed."""
        key = key_of(link)

        def start() -> None:
            checked = self._job_at(link).link
            self._subscriptions.start(key, ticket, lambda: self._launch(key, ticket.browser, checked))

        if afresh:
            start()
        progress = self._subscriptions.follow(key, ticket, start, seconds)
        if progress.final:
            self._subscriptions.supersede(ticket, itself=True)
        return progress

    def build_cache_key(self, fn: Callable, args: Any, *ignored: Any, **also_ignored: Any) -> str:
        return _pack(args[0] if args else None)

    def call_job_fn(self, key: str, job_fn: Launch, args: Any, context: Any) -> str:
        """The second handle is for cancelling, which needs no link."""
        return _pack(sent | {"link": ""} if isinstance(sent := _unpack(key), dict) else None)

    def get_progress(self, key: str) -> list[Json] | None:
        sent = _unpack(key)
        try:
            request = request_of(sent)
            progress = self.follow(request.link, request.ticket, POLL_SECONDS)
        except InputError as refusal:
            progress = Progress.failed(refusal)
        answer = progress.to_json(number_of(sent) or 0)
        _final_answer.set(answer if progress.final else None)
        return None if progress.final else [answer]

    def get_result(self, key: str, job: str | None) -> Any:
        return _final_answer.get() or self.UNDEFINED

    def job_running(self, job: str | None) -> bool:
        return _final_answer.get() is None

    def terminate_job(self, job: str) -> None:
        with suppress(InputError):
            self._subscriptions.supersede(request_of(_unpack(job)).ticket, itself=True)

    def get_updated_props(self, key: str) -> dict:
        return {}


class LocalManager(_SharedJobs, DiskcacheManager):
    """A job is a thread of the web server, which hands its tasks to the pool and its result to diskcache."""

    def _launcher(self, run: Launch) -> Launch:
        return lambda *job: threading.Thread(target=run, args=job, daemon=True).start()


class ClusterManager(_SharedJobs, CeleryManager):
    """A job is a Celery task: a thread of whichever worker takes it, with that worker's pool."""

    def _launcher(self, run: Launch) -> Launch:
        return self.handle.task(run, name="forewarn.job", ignore_result=True).delay
