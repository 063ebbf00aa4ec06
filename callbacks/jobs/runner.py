"""The computing side of a job: it publishes pictures while anybody watches, and reports its own end."""

import gc
import itertools
import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from callbacks.jobs.board import Board
from callbacks.jobs.desk import LEASE_SECONDS, SPARE_QUEUES, publish
from callbacks.jobs.locks import BriefLock
from callbacks.jobs.pool import Pool
from callbacks.jobs.process import REST_SECONDS, RESTING_CACHE, ProcessDiedError, release_memory
from callbacks.jobs.results import Results
from callbacks.jobs.rota import Account, Rank
from callbacks.messages import Drawing
from callbacks.settings import Settings
from sim.base.errors import InputError
from sim.base.memo import CACHE
from sim.base.work import Task
from sim.experiments.needs import Needs

log = logging.getLogger("forewarn")
TICK_SECONDS, TICKS_PER_BEAT, TICKS_PER_TIDYING = 0.1, 4, 50
OWED_SECONDS, DIALOG_SECONDS = 40, 30
# A brief job that takes longer than a moment has a busy server, which an interim picture would slow further.
WORTH_WAITING_SECONDS, BRIEF_WAITING_SECONDS = 0.06, 0.4

Publish = Callable[[Drawing], None]


class UnwatchedError(Exception):
    pass


@dataclass(frozen=True)
class Workbench:
    """What a running job is given."""

    _pool: Pool
    _account: Account
    _settings: Settings
    publish: Publish

    def reserve(self, needs: Needs) -> None:
        """Waits for the memory, or raises InputError if there will never be enough."""
        self._settings.enforce_memory(needs)
        self._pool.admit(self._account, needs)

    def compute(self, tasks: Sequence[Task]) -> Iterator[Any]:
        return self._pool.compute(self._account, tasks)

    def next_is_known(self) -> bool:
        return self._account.next_is_answered

    def more_is_coming(self) -> bool:
        """Waits a moment for the last answers. A picture that the next follows at once would only delay that."""
        seconds = BRIEF_WAITING_SECONDS if self._account.brief else WORTH_WAITING_SECONDS
        return self.next_is_known() or self._account.all_answered_within(seconds)

    @property
    def crowded(self) -> bool:
        return self._pool.crowded

    def keep_place(self) -> None:
        """For a brief job: its later tasks do not wait for the first ones of those who came after it."""
        self._account.brief = True

    def leave_quick_lane(self, rank: Rank = Rank.RESULT) -> None:
        self._account.quick, self._account.brief, self._account.rank = False, False, rank


class Runner:
    def __init__(self, board: Board, results: Results, settings: Settings) -> None:
        self.pool = Pool(settings.budget)
        self._board, self._results, self._settings = board, results, settings
        self._accounts: dict[Account, str] = {}
        self._supervising = threading.Lock()
        # Keeps a heartbeat from landing after its job's end, which would leave the job looking alive.
        self._beating = BriefLock()

    def run(self, key: str, browser: str, work: Callable[[Workbench], Drawing]) -> None:
        board, account = self._board, self.pool.open(Account(browser, quick=True))
        self._accounts[account] = key
        self.start_supervising()
        try:
            try:
                picture = self._results.get(key) or self._draw(key, account, work)
            finally:
                # Before the end is told, or a prompt retry would join this job and fail with it.
                self._withdraw(key, account)
            publish(board, key, picture, "done")
        except UnwatchedError:
            log.info("Stopped %s, which nobody watches", key)
            board.drop(f"edition:{key}")
            board.drop(f"news:{key}")
        except Exception as error:
            publish(board, key, _explain(error), "failed")
        finally:
            board.drop(f"alive:{key}")

    def _withdraw(self, key: str, account: Account) -> None:
        with self._beating:
            self.pool.close(account, UnwatchedError())
            del self._accounts[account]
        self._board.leave("jobs", key)
        self._board.leave("spare", key)
        self._board.drop(f"spare:{key}")

    def compute_alone(self, task: Task, browser: str, needs: Needs, quick: bool) -> Any:
        """One task, for somebody who waits at a dialog."""
        self._settings.enforce_memory(needs)
        account = self.pool.open(Account(browser, quick))
        self.start_supervising()
        busy = InputError(
            f"The server's memory is in use ({self._settings.limit('memory_mb')}). Try again in a minute."
        )
        patience = threading.Timer(DIALOG_SECONDS, lambda: None if account.served else self.pool.close(account, busy))
        patience.start()
        try:
            self.pool.admit(account, needs)
            return next(self.pool.compute(account, [task]))
        finally:
            patience.cancel()
            self.pool.close(account, InterruptedError())

    def start_supervising(self) -> None:
        if self._supervising.acquire(blocking=False):
            threading.Thread(target=self._supervise, daemon=True).start()

    def _tidy(self, idle_seconds: float) -> None:
        CACHE.forget(DIALOG_SECONDS)
        if REST_SECONDS <= idle_seconds < REST_SECONDS + TICKS_PER_TIDYING * TICK_SECONDS:
            CACHE.trim(min(CACHE.room, 2 * RESTING_CACHE))
            gc.collect()
        release_memory()

    def _draw(self, key: str, account: Account, work: Callable[[Workbench], Drawing]) -> str:
        """A picture that still owes its refined theory is no result. It stays on the board while tabs ask again."""
        board, owed = self._board, self._board.get(f"owed:{key}")

        def show(message: Drawing) -> None:
            if not owed or message["progress"] == 1:
                publish(board, key, _as_text(message), "partial")

        if not (owed and self.pool.crowded):
            log.info("Computing %s", key)
            message = work(Workbench(self.pool, account, self._settings, show))
            if not message.get("owed"):
                self._results.add(key, picture := _as_text(message))
                return picture
            owed = _as_text(message)
        board.put(f"owed:{key}", owed, OWED_SECONDS)
        return owed

    def _supervise(self) -> None:
        last_busy = 0
        for tick in itertools.count():
            time.sleep(TICK_SECONDS)
            last_busy = tick if self._accounts else last_busy
            if tick % TICKS_PER_TIDYING == 0:
                self._tidy((tick - last_busy) * TICK_SECONDS)
            self.pool.charge(TICK_SECONDS)
            places = self.pool.places()
            for account, key in list(self._accounts.items()):
                try:
                    with self._beating:
                        self._check(account, key, places.get(account, 0), beat=tick % TICKS_PER_BEAT == 0)
                except Exception as error:
                    self.pool.close(account, error)

    def _check(self, account: Account, key: str, place: int, beat: bool) -> None:
        board, settings = self._board, self._settings
        if account.closed:
            return
        if not board.count(f"watchers:{key}"):
            raise UnwatchedError
        if account.seconds > settings.job_seconds:
            raise InputError(f"The computation ran out of time ({settings.limit('job_seconds')}). Try a smaller one.")
        if not beat:
            return
        board.put(f"alive:{key}", "1", LEASE_SECONDS)
        if account.rank == Rank.RESULT:
            board.join("jobs", key, LEASE_SECONDS)
            board.put(f"place:{key}", str(place), 1)
            return
        # Spare work may wait for long, so it has a queue of its own and fills nobody's share of the other.
        board.leave("jobs", key)
        board.join("spare", key, LEASE_SECONDS)
        if board.get(f"spare:{key}") is None and board.count("spare") > SPARE_QUEUES * settings.max_queue:
            raise InputError(
                f"The room is too busy for previews and the refined theory ({settings.limit('max_queue')})."
            )
        board.put(f"spare:{key}", "1", LEASE_SECONDS)


def _as_text(message: Drawing) -> str:
    return orjson.dumps(message, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ProcessDiedError):
        return "The computation was killed, perhaps for lack of memory."
    log.error("A job failed", exc_info=error)
    return "The computation failed with an error, which the server has logged."
