"""Runs the jobs' tasks on long-lived processes, in the order that the rota gives."""

import atexit
import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from typing import Any

from callbacks.budget import Budget
from callbacks.jobs.locks import BriefLock
from callbacks.jobs.process import Process, ProcessDiedError
from callbacks.jobs.rota import PATIENCE_SECONDS, TURN_SECONDS, Account, Rank, Rota, Seat
from sim.base.memo import Cache
from sim.base.work import Shared, Task
from sim.experiments.needs import Needs
from sim.experiments.pace import measure_paces

# A task that has not given up this long after it was asked to is killed with its process.
GRACE_SECONDS = 1
# A job in the quick lane that has computed this long was misjudged, and moves to the other.
QUICK_LANE_SECONDS = 4
# Further cores get their processes when work waits, and lose them after this long without any.
WARM_CORES, IDLE_SECONDS = 2, 90
REFINEMENTS_PER_CORE = 4
# The web server needs a core too, and should take it from a long task, not from a slider's.
QUICK_NICENESS, LONG_NICENESS = 2, 12


class Pool:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        lanes, warm = {True: budget.cores, False: budget.long_seats}, min(WARM_CORES, budget.cores)
        self._seats = [Seat(quick, number < warm) for quick, count in lanes.items() for number in range(count)]
        self._rota = Rota(budget, self._seats)
        self._changed = threading.Condition(BriefLock())  # type: ignore[arg-type]
        # Of shared tasks, pickled, so that no job can change another's.
        self._answers = Cache(budget.server_cache // 3)
        # For how long each lane has had a task to start and no process for it.
        self._backlog = {True: 0.0, False: 0.0}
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
        return all(seat.ready for seat in self._seats if seat.is_warm)

    def open(self, account: Account) -> Account:
        self.start()
        with self._changed:
            self._rota.accounts.append(account)
        return account

    def admit(self, account: Account, needs: Needs) -> None:
        """Waits until there is memory for the job."""
        with self._changed:
            account.needs = needs
            self._changed.wait_for(lambda: account.closed or self._rota.may_admit(account))
            if account.closed:
                raise account.closed
            account.admitted = True

    def compute(self, account: Account, tasks: Sequence[Task]) -> Iterator[Any]:
        futures: deque[Future] = deque(Future() for _ in tasks)
        with self._changed:
            if account.closed:
                raise account.closed
            for task, future in zip(tasks, futures, strict=True):
                if not self._answered(task, future):
                    account.waiting.append((task, future))
            account.unread = futures
            self._rota.make_way(account)
            self._changed.notify_all()
        return (futures.popleft().result() for _ in tasks)

    def _answered(self, task: Task, future: Future) -> bool:
        if isinstance(task, Shared) and (answer := self._answers.get(task)):
            future.set_result(pickle.loads(answer))
        return future.done()

    def close(self, account: Account, reason: Exception) -> None:
        """Ends the account's tasks. Whoever waits for one of them gets `reason` at once."""
        with self._changed:
            if account.closed:
                return
            account.closed = reason
            self._rota.accounts.remove(account)
            for future in [*account.running, *(future for _, future in account.waiting)]:
                future.set_exception(reason)
            account.waiting.clear()
            for seat in self._seats:
                if seat.account is account:
                    seat.recall()
            self._changed.notify_all()

    def places(self) -> dict[Account, int]:
        """The place of each account whose result waits for a core or for memory, among those of its lane."""

        def waits(account: Account) -> bool:
            has_turns = account.served and not account.quick and account.starved < TURN_SECONDS
            return (
                bool(account.waiting and not account.running and not has_turns) or any(account.needs) > account.admitted
            )

        with self._changed:
            queued = [each for each in self._rota.accounts if each.rank == Rank.RESULT and waits(each)]
        lanes = [each for each in queued if each.quick], [each for each in queued if not each.quick]
        return {account: place for lane in lanes for place, account in enumerate(lane, start=1)}

    @property
    def crowded(self) -> bool:
        """True if the refined theories that already wait will take some seconds."""
        refining = sum(each.rank == Rank.REFINEMENT for each in list(self._rota.accounts))
        return refining >= REFINEMENTS_PER_CORE * self._budget.cores

    def charge(self, seconds: float) -> None:
        """Books time to the accounts that are computing, shares it anew, and kills the tasks that will not give up."""
        with self._changed:
            self._rota.book(seconds)
            for seat, account in self._rota.busy():
                if seat.process and not seat.process.paused:
                    if seat.quick and account.seconds > QUICK_LANE_SECONDS:
                        account.quick = False
                        seat.recall()
                        self._rota.make_way(account)
                        self._changed.notify_all()
                    if seat.overdue is not None:
                        seat.overdue += seconds
                        if seat.overdue > GRACE_SECONDS:
                            seat.process.kill()
            self._rota.relieve()
            self._share_cores()
            for quick, waited in self._backlog.items():
                self._backlog[quick] = waited + seconds if self._rota.next_account(quick) else 0
                if self._backlog[quick]:
                    self._changed.notify_all()

    def _share_cores(self) -> None:
        paused = self._rota.to_pause()
        for seat in sorted(self._seats, key=lambda seat: seat not in paused):
            if seat.process:
                seat.process.pause(seat in paused)

    def _attend(self, seat: Seat) -> None:
        last_task = time.monotonic()
        while not self._stopping:
            try:
                if not (seat.process and seat.process.alive):
                    self._start_process(seat)
                    last_task = time.monotonic()
                elif self._serve_one(seat, seat.process):
                    last_task = time.monotonic()
                elif not seat.is_warm and time.monotonic() - last_task > IDLE_SECONDS:
                    seat.process.end()
            except (ProcessDiedError, OSError) as error:
                # No process could be started. If none is left in this lane, its jobs must not wait for ever.
                if not any(other.ready for other in self._seats if other.quick == seat.quick):
                    for account in [each for each in self._rota.accounts if each.quick == seat.quick]:
                        self.close(account, ProcessDiedError(error))
                time.sleep(1)

    def _is_wanted(self, seat: Seat) -> bool:
        """No more start than there are tasks waiting, and none while the first ones are still starting."""
        starting = sum(other.is_starting for other in self._seats if other.quick == seat.quick)
        waiting = sum(len(each.waiting) for each in self._rota.accounts if each.quick == seat.quick)
        return self.ready and self._backlog[seat.quick] > PATIENCE_SECONDS and waiting > starting

    def _start_process(self, seat: Seat) -> None:
        with self._changed:
            seat.ready, seat.is_starting, seat.process = False, False, None
            self._changed.wait_for(lambda: seat.is_warm or self._is_wanted(seat))
            seat.is_starting = True
        if self._stopping:
            return
        seat.process = Process(QUICK_NICENESS if seat.quick else LONG_NICENESS, self._budget.process_cache)
        if seat is self._seats[0] and not self.paces:
            self.paces = seat.process.run(measure_paces)
        seat.process.run(int)
        seat.ready, seat.is_starting = True, False

    def _serve_one(self, seat: Seat, process: Process) -> bool:
        with self._changed:
            account = self._changed.wait_for(lambda: self._rota.next_account(seat.quick), timeout=1)
            if account is None or not process.alive:
                return False
            task, future = account.waiting.popleft()
            if self._answered(task, future):
                return True
            seat.account, seat.seconds, account.served, account.starved = account, 0, True, 0
            account.running.add(future)
            self._share_cores()
        answer, failure = None, None
        try:
            answer = process.run(task)
        except Exception as error:
            failure = error
        if isinstance(task, Shared) and not failure:
            self._answers.put(task, kept := pickle.dumps(answer, pickle.HIGHEST_PROTOCOL), len(kept))
        with self._changed:
            recalled, killed = seat.overdue is not None, (seat.overdue or 0) > GRACE_SECONDS
            seat.account, seat.overdue = None, None
            account.running.discard(future)
            self._share_cores()
            if recalled and failure and not account.closed:
                account.waiting.appendleft((task, future))
                # Work that was undone for somebody else's sake does not count against the time limit.
                account.seconds -= seat.seconds * (not seat.quick)
            elif not future.done():
                account.set_back = False
                future.set_exception(failure) if failure else future.set_result(answer)
            self._changed.notify_all()
        if killed:
            # It may have answered first, and would then look alive to the next task for a moment.
            process.end()
        return True
