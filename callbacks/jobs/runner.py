"""The computing side of a job: it publishes pictures while anybody watches, and reports its own end."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any

import orjson

from callbacks.jobs.board import Board
from callbacks.jobs.desk import LEASE_SECONDS, publish
from callbacks.jobs.pool import Account, Pool
from callbacks.jobs.process import ProcessDiedError
from callbacks.jobs.results import Results
from callbacks.settings import Settings
from layouts.pictures.picture import PictureMessage
from sim.base.errors import InputError
from sim.base.work import Task

log = logging.getLogger("forewarn")
TICK_SECONDS = 0.1
WORTH_WAITING_SECONDS = 0.06

Publish = Callable[[PictureMessage], None]

_current: ContextVar[tuple[Pool, Account]] = ContextVar("job")


class UnwatchedError(Exception):
    pass


def compute(tasks: Sequence[Task]) -> Iterator[Any]:
    """The `Compute` of the job that runs in this thread."""
    pool, account = _current.get()
    return pool.compute(account, tasks)


def almost_done() -> bool:
    """Waits a moment for the job's last answers. A picture that the next follows at once would only delay that."""
    return _current.get()[1].all_answered_within(WORTH_WAITING_SECONDS)


def leave_quick_lane() -> None:
    _current.get()[1].quick = False


class Runner:
    def __init__(self, board: Board, results: Results, settings: Settings) -> None:
        self.pool = Pool(settings.cores)
        self._board, self._results, self._settings = board, results, settings
        self._accounts: dict[Account, str] = {}
        self._supervising = threading.Lock()
        # Keeps a heartbeat from landing after its job's end, which would leave the job looking alive.
        self._beating = threading.Lock()

    def run(self, key: str, browser: str, work: Callable[[Publish], PictureMessage]) -> None:
        """Runs `work`, which is given a function that publishes its progress."""
        board, account = self._board, self.pool.open(Account(browser, quick=True))
        self._accounts[account] = key
        if self._supervising.acquire(blocking=False):
            threading.Thread(target=self._supervise, daemon=True).start()
        _current.set((self.pool, account))
        try:
            if (picture := self._results.get(key)) is None:
                log.info("Computing %s", key)
                picture = _as_text(work(lambda message: publish(board, key, _as_text(message), "partial")))
                self._results.add(key, picture)
            publish(board, key, picture, "done")
        except UnwatchedError:
            log.info("Stopped %s, which nobody watches", key)
            board.drop(f"edition:{key}")
            board.drop(f"news:{key}")
        except Exception as error:
            publish(board, key, _explain(error), "failed")
        finally:
            with self._beating:
                self.pool.close(account, UnwatchedError())
                del self._accounts[account]
            board.leave("jobs", key)
            board.drop(f"alive:{key}")

    def _supervise(self) -> None:
        while True:
            time.sleep(TICK_SECONDS)
            self.pool.charge(TICK_SECONDS)
            for account, key in list(self._accounts.items()):
                try:
                    with self._beating:
                        self._check(account, key)
                except Exception as error:
                    self.pool.close(account, error)

    def _check(self, account: Account, key: str) -> None:
        board, settings = self._board, self._settings
        if account.closed:
            return
        if not board.count(f"watchers:{key}"):
            raise UnwatchedError
        if account.seconds > settings.job_seconds:
            raise InputError(f"The computation ran out of time ({settings.limit('job_seconds')}). Try a smaller one.")
        board.put(f"alive:{key}", "1", LEASE_SECONDS)
        board.join("jobs", key, LEASE_SECONDS)
        board.put(f"place:{key}", str(self.pool.place(account)), 1)


def _as_text(message: PictureMessage) -> str:
    return orjson.dumps(message, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ProcessDiedError):
        return "The computation was killed, perhaps for lack of memory."
    log.error("A job failed", exc_info=error)
    return "The computation failed with an error, which the server has logged."
