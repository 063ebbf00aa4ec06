"""The browsers' side of a job. It starts when the first tab subscribes, and runs while any tab polls for it.

A poll for a job that the store does not know starts it again, which is how pages survive a restart. In the store:

    alive:JOB         the job's heartbeat: its place in the queue, or OPTIONAL
    progress:JOB      its latest picture as JSON, or why it failed
    revision:JOB      a short text that changes with that; seen:TICKET is the last that a tab was sent
    tab:TAB           the number of the tab's oldest request that still counts; follows:TAB names its job
    subscribers:JOB, browser:BROWSER, jobs      groups: a job's tickets, and the tabs and jobs that count to a limit
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import orjson

from callbacks.jobs.store import JobStore
from callbacks.messages import Progress, Ticket
from callbacks.settings import Settings
from sim.base.errors import InputError

# A tab that has not polled for this long has gone, and a job with no heartbeat is dead.
LEASE_SECONDS = 6
# A poll waits this long for progress, so that a class does not spend the server on empty answers.
POLL_SECONDS = 3
OPTIONAL = "optional"
LOST = "The computation was lost: its worker stopped, or none is running."


def publish(store: JobStore, key: str, message: str, kind: Literal["partial", "done", "failed"]) -> None:
    seconds = 3600 if kind == "partial" else 2 * LEASE_SECONDS
    store.put(f"progress:{key}", message, seconds)
    store.put(f"revision:{key}", f"{kind} {time.time_ns()}", seconds)


class Subscriptions:
    def __init__(self, store: JobStore, settings: Settings) -> None:
        self._store, self._settings = store, settings

    def supersede(self, ticket: Ticket, itself: bool = False) -> None:
        """Ends the tab's older requests, and with `itself` this one too."""
        store, oldest_allowed = self._store, ticket.number + itself
        if oldest_allowed > int(store.get(f"tab:{ticket.tab}") or 0):
            store.put(f"tab:{ticket.tab}", str(oldest_allowed), 600)
            store.leave(f"browser:{ticket.browser}", ticket.tab)
            key, _, subscriber = (store.get(f"follows:{ticket.tab}") or "").partition(" ")
            if subscriber and int(subscriber.rpartition("-")[2]) < oldest_allowed:
                store.leave(f"subscribers:{key}", subscriber)

    def _is_current(self, ticket: Ticket) -> bool:
        return ticket.number >= int(self._store.get(f"tab:{ticket.tab}") or 0)

    def start(self, key: str, ticket: Ticket, launch: Callable[[], object]) -> None:
        """Launches the job, unless it is running or done. Raises InputError if there is no room."""
        store, settings = self._store, self._settings
        self.supersede(ticket)
        is_done = (store.get(f"revision:{key}") or "").startswith("done")
        if is_done or store.get(f"alive:{key}") or not self._is_current(ticket):
            return
        store.leave(f"browser:{ticket.browser}", ticket.tab)
        if store.count(f"browser:{ticket.browser}") >= settings.jobs_per_browser:
            raise InputError(f"Too many of your tabs are computing ({settings.limit('jobs_per_browser')}).")
        if store.count("jobs") >= settings.max_queue:
            raise InputError(f"The queue is full ({settings.limit('max_queue')}). Try again in a moment.")
        self._subscribe(key, ticket)
        if store.claim(f"alive:{key}", "0", LEASE_SECONDS):
            store.join("jobs", key, LEASE_SECONDS)
            publish(store, key, "", "partial")
            launch()

    def _subscribe(self, key: str, ticket: Ticket) -> None:
        self._store.join(f"subscribers:{key}", str(ticket), LEASE_SECONDS)
        self._store.put(f"follows:{ticket.tab}", f"{key} {ticket}", LEASE_SECONDS)
        if self._store.get(f"alive:{key}") == OPTIONAL:
            self._store.leave(f"browser:{ticket.browser}", ticket.tab)
        else:
            self._store.join(f"browser:{ticket.browser}", ticket.tab, LEASE_SECONDS)

    def follow(self, key: str, ticket: Ticket, restart: Callable[[], object], seconds: float) -> Progress:
        """Subscribes, and waits up to that long for progress that this ticket has not seen."""
        store, deadline = self._store, time.monotonic() + seconds
        self.supersede(ticket)
        with store.watching(f"revision:{key}", f"tab:{ticket.tab}") as wait:
            if self._is_current(ticket):
                self._subscribe(key, ticket)
            while self._is_current(ticket):
                progress = self._unseen(key, ticket, restart)
                # A new place in the queue ends no poll: telling everybody of each would keep a core busy.
                if progress or time.monotonic() >= deadline:
                    place = store.get(f"alive:{key}") or ""
                    return replace(progress or Progress(), place=int(place) if place.isdecimal() else 0)
                wait(max(0, deadline - time.monotonic()))
        store.leave(f"subscribers:{key}", str(ticket))
        return Progress(final=True)

    def _unseen(self, key: str, ticket: Ticket, restart: Callable[[], object]) -> Progress | None:
        store = self._store
        # The heartbeat is read before and after, or a job that just ended or just began would look dead.
        was_alive, revision = store.get(f"alive:{key}"), store.get(f"revision:{key}")
        if revision is None:
            restart()
        elif not revision.startswith("partial"):
            if text := store.get(f"progress:{key}"):
                is_done = revision.startswith("done")
                return Progress(orjson.loads(text), final=True) if is_done else Progress.failed(text)
        elif not was_alive and not store.get(f"alive:{key}") and revision == store.get(f"revision:{key}"):
            return Progress.failed(LOST)
        elif revision != store.get(f"seen:{ticket}"):
            store.put(f"seen:{ticket}", revision, 60)
            if text := store.get(f"progress:{key}"):
                return Progress(orjson.loads(text))
        return None
