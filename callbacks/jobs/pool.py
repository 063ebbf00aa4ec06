"""Shares the cores among jobs, task by task.

There are two lanes, each with one process a core. While a quick task runs, a long one is paused, so that no more
processes compute than there are cores, and a slider never waits for a heatmap. Within a lane it is first come,
first served, except that a browser gets a second core only if nobody else wants it. Spare work, which is previews and
the refined theory, uses the long lane, and gives way to every result there too.
"""

import atexit
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from callbacks.jobs.answers import Answers
from callbacks.jobs.locks import BriefLock
from callbacks.jobs.process import Process, ProcessDiedError
from sim.base.work import Task
from sim.experiments.pace import measure_paces

# A task that has not given up this long after it was asked to is killed with its process.
GRACE_SECONDS = 1
# A job in the quick lane that has computed this long was misjudged, and moves to the other.
QUICK_LANE_SECONDS = 4
ANSWERS_MB = 48
REFINEMENTS_PER_CORE = 4
# The web server needs a core too, and should take it from a long task, not from a slider's.
QUICK_NICENESS, LONG_NICENESS = 2, 12


class Rank(IntEnum):
    """Within a lane, the lower goes first."""

    RESULT = 0
    PREVIEW = 1
    REFINEMENT = 2


@dataclass(eq=False)
class Account:
    """One job's dealings with the pool."""

    browser: str
    quick: bool
    rank: Rank = Rank.RESULT
    arrival: float = field(default_factory=time.monotonic)
    waiting: deque[tuple[Task, Future]] = field(default_factory=deque)
    running: set[Future] = field(default_factory=set)
    # Of the tasks that it asked for last.
    unread: deque[Future] = field(default_factory=deque)
    served: bool = False
    seconds: float = 0
    closed: Exception | None = None

    @property
    def next_is_answered(self) -> bool:
        return bool(self.unread) and self.unread[0].done()

    def all_answered_within(self, seconds: float) -> bool:
        """False at once if several tasks still wait for a core, or if none is left."""
        return bool(self.unread) and len(self.waiting) <= 1 and not wait(list(self.unread), seconds).not_done


@dataclass(eq=False)
class _Seat:
    quick: bool
    process: Process | None = None
    account: Account | None = None
    ready: bool = False
    # For how long the running task has computed since it was asked to give up.
    overdue: float | None = None

    def recall(self) -> None:
        if self.process and self.overdue is None:
            self.overdue = 0
            self.process.abandon()


class Pool:
    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._seats = [_Seat(quick) for quick in (True, False) for _ in range(cores)]
        self._accounts: list[Account] = []
        self._changed = threading.Condition(BriefLock())  # type: ignore[arg-type]
        self._answers = Answers(ANSWERS_MB)
        # For each engine, this machine's time over the estimate.
        self.paces: dict[str, float] = {}
        self._started_in = 0
        self._stopping = False

    def start(self) -> None:
        """Called late, and safe to repeat: threads do not survive the fork of a preloading server."""
        if self._started_in == os.getpid():
            return
        with self._changed:
            if self._started_in != os.getpid():
                self._started_in = os.getpid()
                atexit.register(self.stop)
                for seat in self._seats:
                    threading.Thread(target=self._attend, args=(seat,), daemon=True).start()

    def stop(self) -> None:
        self._stopping = True
        for seat in self._seats:
            if seat.process:
                seat.process.kill()

    @property
    def ready(self) -> bool:
        return all(seat.ready for seat in self._seats)

    def open(self, account: Account) -> Account:
        self.start()
        with self._changed:
            self._accounts.append(account)
        return account

    def compute(self, account: Account, tasks: Sequence[Task]) -> Iterator[Any]:
        futures: deque[Future] = deque(Future() for _ in tasks)
        with self._changed:
            if account.closed:
                raise account.closed
            for task, future in zip(tasks, futures, strict=True):
                if not self._answered(task, future):
                    account.waiting.append((task, future))
            account.unread = futures
            self._make_way(account)
            self._changed.notify_all()
        return (futures.popleft().result() for _ in tasks)

    def _make_way(self, account: Account) -> None:
        """Calls back as many lesser tasks as the account needs seats. They wait, and start afresh."""
        seats = [seat for seat in self._seats if seat.quick == account.quick]
        needed = len(account.waiting) - sum(seat.account is None for seat in seats)
        for seat in [seat for seat in seats if seat.account and seat.account.rank > account.rank][: max(needed, 0)]:
            seat.recall()

    def _answered(self, task: Task, future: Future) -> bool:
        if task in self._answers:
            future.set_result(self._answers[task])
        return future.done()

    def close(self, account: Account, reason: Exception) -> None:
        """Ends the account's tasks. Whoever waits for one of them gets `reason` at once."""
        with self._changed:
            if account.closed:
                return
            account.closed = reason
            self._accounts.remove(account)
            for future in [*account.running, *(future for _, future in account.waiting)]:
                future.set_exception(reason)
            account.waiting.clear()
            for seat in self._seats:
                if seat.account is account:
                    seat.recall()

    def places(self) -> dict[Account, int]:
        """The place of each account whose result waits for a core, among those of its lane."""
        with self._changed:
            queued = [each for each in self._accounts if each.rank == Rank.RESULT and each.waiting and not each.running]
        lanes = [each for each in queued if each.quick], [each for each in queued if not each.quick]
        return {account: place for lane in lanes for place, account in enumerate(lane, start=1)}

    @property
    def crowded(self) -> bool:
        """True if the refined theories that already wait will take some seconds."""
        return sum(each.rank == Rank.REFINEMENT for each in list(self._accounts)) >= REFINEMENTS_PER_CORE * self._cores

    def charge(self, seconds: float) -> None:
        """Books time to the accounts that are computing, and kills the tasks that will not give up."""
        with self._changed:
            for seat in self._seats:
                if seat.account and seat.process and not seat.process.paused:
                    seat.account.seconds += seconds
                    if seat.quick and seat.account.seconds > QUICK_LANE_SECONDS:
                        seat.account.quick = False
                        seat.recall()
                        self._make_way(seat.account)
                        self._changed.notify_all()
                    if seat.overdue is not None:
                        seat.overdue += seconds
                        if seat.overdue > GRACE_SECONDS:
                            seat.process.kill()

    def _next_account(self, quick: bool) -> Account | None:
        held = Counter(seat.account.browser for seat in self._seats if seat.account and seat.quick == quick)
        wanting = [account for account in self._accounts if account.waiting and account.quick == quick]
        # A quick job's first task gives its first simulated curve, so that goes before the others' later tasks.
        return min(
            wanting, key=lambda each: (each.rank, held[each.browser], quick and each.served, each.arrival), default=None
        )

    def _share_cores(self) -> None:
        busy = sorted(
            ((not seat.quick, seat.account.rank, seat.account.arrival), i)
            for i, seat in enumerate(self._seats)
            if seat.account
        )
        paused = {index for _, index in busy[self._cores :]}
        for index, seat in sorted(enumerate(self._seats), key=lambda entry: entry[0] not in paused):
            if seat.process:
                seat.process.pause(index in paused)

    def _attend(self, seat: _Seat) -> None:
        while not self._stopping:
            try:
                if not (seat.process and seat.process.alive):
                    seat.ready, seat.process = False, Process(QUICK_NICENESS if seat.quick else LONG_NICENESS)
                    if seat is self._seats[0] and not self.paces:
                        self.paces = seat.process.run(measure_paces)
                    seat.process.run(int)
                    seat.ready = True
                self._serve_one(seat, seat.process)
            except (ProcessDiedError, OSError) as error:
                # No process could be started. If none is left in this lane, its jobs must not wait for ever.
                if not any(other.ready for other in self._seats if other.quick == seat.quick):
                    for account in [each for each in self._accounts if each.quick == seat.quick]:
                        self.close(account, ProcessDiedError(error))
                time.sleep(1)

    def _serve_one(self, seat: _Seat, process: Process) -> None:
        with self._changed:
            account = self._changed.wait_for(lambda: self._next_account(seat.quick), timeout=1)
            if account is None or not process.alive:
                return
            task, future = account.waiting.popleft()
            if self._answered(task, future):
                return
            seat.account, account.served = account, True
            account.running.add(future)
            self._share_cores()
        answer, failure = None, None
        try:
            answer = process.run(task)
        except Exception as error:
            failure = error
        with self._changed:
            recalled, seat.account, seat.overdue = seat.overdue is not None, None, None
            account.running.discard(future)
            self._share_cores()
            if not failure:
                self._answers.keep(task, answer)
            if recalled and failure and not account.closed:
                account.waiting.appendleft((task, future))
                self._changed.notify_all()
            elif not future.done():
                future.set_exception(failure) if failure else future.set_result(answer)
