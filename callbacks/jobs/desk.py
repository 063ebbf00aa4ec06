"""The browsers' side of a job: asking for it, following it and leaving it.

A job belongs to nobody. It starts when the first tab asks, and runs while any tab watches. A poll for a job that
the board does not know starts it again, which is how pages survive a restart.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import orjson

from callbacks.jobs.board import Board
from callbacks.messages import Progress, Ticket
from callbacks.settings import Settings
from sim.base.errors import InputError

# A watcher that has not polled for this long has gone, and a job that has not beaten is dead.
LEASE_SECONDS = 6
# A poll waits this long for news, so that a class of 60 does not spend the server on empty answers.
POLL_SECONDS, SLOW_POLL_SECONDS = 1, 3
# From this many jobs on, all polls are slow. Their empty answers would take the cores that should clear the queue.
LONG_QUEUE = 20
# How many times as many jobs may wait for spare cores as for their results.
SPARE_QUEUES = 2
NEWS_SECONDS = 3600
LOST = "The computation was lost: its worker stopped, or none is running."


def publish(board: Board, key: str, message: str, kind: Literal["partial", "done", "failed"]) -> None:
    """`news` holds the latest picture as JSON, or a failure's cause. `edition` is a short mark that changes with it."""
    seconds = NEWS_SECONDS if kind == "partial" else 2 * LEASE_SECONDS
    board.put(f"news:{key}", message, seconds)
    board.put(f"edition:{key}", f"{kind} {time.time_ns()}", seconds)


class Desk:
    def __init__(self, board: Board, settings: Settings) -> None:
        self._board, self._settings = board, settings

    def supersede(self, ticket: Ticket, itself: bool = False) -> None:
        """Ends the tab's older requests, and with `itself` this one too."""
        oldest_allowed = ticket.number + itself
        if oldest_allowed > int(self._board.get(f"tab:{ticket.tab}") or 0):
            self._board.put(f"tab:{ticket.tab}", str(oldest_allowed), 600)
            self._board.leave(f"browser:{ticket.browser}", ticket.tab)
            # Between two polls nobody else would, and the old job would hold a place in the queue for a whole lease.
            key, _, watcher = (self._board.get(f"watches:{ticket.tab}") or "").partition(" ")
            if watcher and int(watcher.rpartition("-")[2]) < oldest_allowed:
                self._board.leave(f"watchers:{key}", watcher)

    def is_current(self, ticket: Ticket) -> bool:
        return ticket.number >= int(self._board.get(f"tab:{ticket.tab}") or 0)

    def leave(self, key: str, ticket: Ticket) -> None:
        self._board.leave(f"watchers:{key}", str(ticket))
        self.supersede(ticket, itself=True)

    def ask(self, key: str, ticket: Ticket, launch: Callable[[], object]) -> None:
        """Joins the job, and launches it if nobody has. Raises InputError if there is no room."""
        board, settings = self._board, self._settings
        self.supersede(ticket)
        if not self.is_current(ticket):
            return
        if board.get(f"alive:{key}") is None and not (board.get(f"edition:{key}") or "").startswith("done"):
            board.leave(f"browser:{ticket.browser}", ticket.tab)
            if board.count(f"browser:{ticket.browser}") >= settings.jobs_per_browser:
                raise InputError(f"Too many of your tabs are computing ({settings.limit('jobs_per_browser')}).")
            if board.count("jobs") >= settings.max_queue:
                raise InputError(f"The queue is full ({settings.limit('max_queue')}). Try again in a moment.")
            self._watch(key, ticket)
            if board.claim(f"alive:{key}", LEASE_SECONDS):
                board.join("jobs", key, LEASE_SECONDS)
                publish(board, key, "", "partial")
                launch()
        self._watch(key, ticket)

    def _watch(self, key: str, ticket: Ticket) -> None:
        self._board.join(f"watchers:{key}", str(ticket), LEASE_SECONDS)
        self._board.put(f"watches:{ticket.tab}", f"{key} {ticket}", LEASE_SECONDS)
        if self._board.get(f"spare:{key}"):
            self._board.leave(f"browser:{ticket.browser}", ticket.tab)
        else:
            self._board.join(f"browser:{ticket.browser}", ticket.tab, LEASE_SECONDS)

    def follow(self, key: str, ticket: Ticket, restart: Callable[[], object], seconds: float | None = None) -> Progress:
        """Waits for news that this ticket has not seen."""
        board = self._board
        if seconds is None:
            is_slow = board.get(f"spare:{key}") or board.count("jobs") >= LONG_QUEUE
            seconds = SLOW_POLL_SECONDS if is_slow else POLL_SECONDS
        deadline = time.monotonic() + seconds
        with board.watching(f"edition:{key}", f"tab:{ticket.tab}") as wait:
            if self.is_current(ticket):
                self._watch(key, ticket)
            while self.is_current(ticket):
                news = self._unseen(key, ticket, restart)
                # A new place in the queue is no news: telling everybody of each would keep a core busy.
                if news or time.monotonic() >= deadline:
                    return replace(news or Progress(), place=int(board.get(f"place:{key}") or 0))
                wait(max(0, deadline - time.monotonic()))
        board.leave(f"watchers:{key}", str(ticket))
        return Progress(final=True)

    def _unseen(self, key: str, ticket: Ticket, restart: Callable[[], object]) -> Progress | None:
        board = self._board
        # Alive is read before and after, or a job that just ended or just began would look dead.
        was_alive, edition = board.get(f"alive:{key}"), board.get(f"edition:{key}")
        if edition is None:
            restart()
        elif not edition.startswith("partial"):
            if news := board.get(f"news:{key}"):
                return Progress(orjson.loads(news), final=True) if edition.startswith("done") else Progress.failed(news)
        elif not was_alive and not board.get(f"alive:{key}") and edition == board.get(f"edition:{key}"):
            return Progress.failed(LOST)
        elif edition != board.get(f"seen:{ticket}"):
            board.put(f"seen:{ticket}", edition, 60)
            if news := board.get(f"news:{key}"):
                return Progress(orjson.loads(news))
        return None
