"""Whose task gets a process next, which of them compute, and who has to give way.

There are two lanes. While a quick task runs, a long one is paused, so that no more processes compute than there are
cores, and a slider never waits for a heatmap. The quick lane is first come, first served. The long lane goes to the
browser that has had least of late. Spare work, which is previews and the refined theory, gives way to results.
"""

import math
import time
from collections import Counter, deque
from collections.abc import Iterable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from enum import IntEnum

from callbacks.budget import SLIDER, Budget
from callbacks.jobs.process import Process
from sim.base.work import Task
from sim.experiments.needs import Needs

# A browser's use of the cores is half forgotten after this long.
HALF_LIFE_SECONDS = 30
# A browser that has used this much is a heavy one: a second core is for others first, even for their spare work.
HEAVY_SECONDS = 10
# Shorter tasks take turns by themselves. A longer one may be called back for somebody who has waited.
TURN_SECONDS, PATIENCE_SECONDS = 1, 0.3
# Calling back wastes work, so a browser that had to give way keeps to one core for a while.
MODEST_SECONDS = 30


class Rank(IntEnum):
    """Within a lane, the lower goes first."""

    RESULT = 0
    PREVIEW = 1
    REFINEMENT = 2
    SURPLUS = 3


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
    needs: Needs = field(default_factory=Needs)
    # Whether its needs have been set aside.
    admitted: bool = False
    served: bool = False
    # Whether all its tasks together are so short that they keep the place of the first.
    brief: bool = False
    seconds: float = 0
    longest_task: float = 0
    # For how long it has wanted a process and had none.
    starved: float = 0
    # Whether it had to give up even its oldest task, which it then may not again before one is done.
    set_back: bool = False
    closed: Exception | None = None

    @property
    def is_light(self) -> bool:
        return sum(self.needs) <= 2 * SLIDER and self.needs.held <= SLIDER / 4

    @property
    def is_slider(self) -> bool:
        """Only these may use the memory that is kept for sliders."""
        return self.quick and self.is_light

    @property
    def next_is_answered(self) -> bool:
        return bool(self.unread) and self.unread[0].done()

    def all_answered_within(self, seconds: float) -> bool:
        """False at once if none is left, or if several tasks still wait for a core and may wait long."""
        is_near = self.brief or len(self.waiting) <= 1
        return bool(self.unread) and is_near and not wait(list(self.unread), seconds).not_done


@dataclass(eq=False)
class Seat:
    quick: bool
    # Whether it keeps its process when there is nothing to do.
    is_warm: bool
    process: Process | None = None
    account: Account | None = None
    is_starting: bool = False
    ready: bool = False
    # For how long the running task has computed, and for how long since it was asked to give up.
    seconds: float = 0
    overdue: float | None = None

    def recall(self) -> None:
        if self.process and self.overdue is None:
            self.overdue = 0
            self.process.abandon()


class Rota:
    """The pool's lock guards it."""

    def __init__(self, budget: Budget, seats: list[Seat]) -> None:
        self._budget, self._seats = budget, seats
        self.accounts: list[Account] = []
        self._use: dict[str, float] = {}
        self._modest: dict[str, float] = {}

    def busy(self, quick: bool | None = None) -> list[tuple[Seat, Account]]:
        return [(seat, seat.account) for seat in self._seats if seat.account and quick in (None, seat.quick)]

    def book(self, seconds: float) -> None:
        fading = 0.5 ** (seconds / HALF_LIFE_SECONDS)
        self._use = {browser: use * fading for browser, use in self._use.items() if use > 0.01}
        self._modest = {browser: left - seconds for browser, left in self._modest.items() if left > seconds}
        for seat, account in self.busy():
            if seat.process and not seat.process.paused:
                seat.seconds += seconds
                account.seconds += seconds
                account.longest_task = max(account.longest_task, seat.seconds)
                self._use[account.browser] = self._used(account) + seconds
        for account in self.accounts:
            if account.waiting and not account.running:
                account.starved += seconds

    def _used(self, account: Account) -> float:
        return self._use.get(account.browser, 0)

    def may_admit(self, account: Account) -> bool:
        """Whatever is admitted leaves room for its largest task, so somebody can always go on."""
        admitted = [each for each in self.accounts if each.admitted]

        def fits(accounts: list[Account], room: float) -> bool:
            return sum(each.needs.held for each in accounts) + max(each.needs.task for each in accounts) <= room

        own = [each for each in admitted if each.browser == account.browser and not each.is_light]
        is_fair = account.is_light or sum(each.needs.held for each in (*own, account)) <= self._budget.long_room / 3
        others = [each for each in admitted if not each.is_slider]
        return (
            fits([*admitted, account], self._budget.room)
            and self._memory_used() + account.needs.held <= self._budget.room
            and (account.is_slider or ((is_fair or not own) and fits([*others, account], self._budget.long_room)))
        )

    def _fitting(self, accounts: Iterable[Account]) -> list[Account]:
        """Those whose next task has the memory. With nothing running, everybody's has."""
        used, room = self._memory_used(), self._budget.room
        long_room = self._budget.long_room if any(not each.is_slider for _, each in self.busy()) else room
        return [each for each in accounts if used + each.needs.task <= (room if each.is_slider else long_room)]

    def _starved(self) -> list[Account]:
        return [each for each in self.accounts if each.starved > PATIENCE_SECONDS and each.waiting and not each.running]

    def _short_of_memory(self) -> list[Account]:
        fitting = self._fitting(starved := [each for each in self._starved() if each.rank == Rank.RESULT])
        return [each for each in starved if each not in fitting]

    def _memory_used(self) -> int:
        held = sum(each.needs.held for each in self.accounts if each.admitted)
        return held + sum(account.needs.task for _, account in self.busy())

    def next_account(self, quick: bool) -> Account | None:
        wanting = [account for account in self.accounts if account.waiting and account.quick == quick]
        if not wanting:
            return None
        busy = self.busy(quick)
        held = Counter(account.browser for _, account in busy)
        # Memory that comes free is kept for whoever has waited for it and has had less, or a large task never fits.
        least = min(((self._used(each), each.arrival) for each in self._short_of_memory()), default=(math.inf, 0))
        wanting = [each for each in self._fitting(wanting) if each.is_light or (self._used(each), each.arrival) < least]
        if quick:
            # A job's first task gives its first simulated curve, so that goes before the others' later tasks.
            # Only a brief job goes on: stopping it for an interim picture would cost as much as ending it.
            return min(
                wanting,
                key=lambda each: (held[each.browser], each.served and not each.brief, each.arrival),
                default=None,
            )

        def may_start(account: Account) -> bool:
            if len(busy) >= self._budget.cores:
                return account.rank == Rank.RESULT and not held[account.browser]
            return not (account.running and account.browser in self._modest)

        def turn(account: Account) -> tuple[Rank, int, float, float]:
            is_heavy = held[account.browser] and self._used(account) > HEAVY_SECONDS
            # Spare work is shown only once it is whole, so it is done in order.
            use = self._used(account) if account.rank == Rank.RESULT else 0
            return Rank.SURPLUS if is_heavy else account.rank, held[account.browser], use, account.arrival

        return min(filter(may_start, wanting), key=turn, default=None)

    def to_pause(self) -> set[Seat]:
        def turn(entry: tuple[Seat, Account]) -> tuple[bool, bool, Rank, float]:
            seat, account = entry
            return not seat.quick, seat.overdue is None, account.rank, self._used(account)

        return {seat for seat, _ in sorted(self.busy(), key=turn)[self._budget.cores :]}

    def make_way(self, account: Account) -> None:
        """Calls back as many lesser tasks as the account needs seats. They wait, and start afresh."""
        if self._used(account) > HEAVY_SECONDS and any(
            other.browser == account.browser for _, other in self.busy(False)
        ):
            return
        needed = len(account.waiting) - sum(s.ready and not s.account for s in self._seats if s.quick == account.quick)
        lesser = [seat for seat, other in self.busy(account.quick) if other.rank > account.rank]
        for seat in lesser[: max(needed, 0)]:
            seat.recall()

    def relieve(self) -> None:
        """Calls back a long task for somebody who waits. The oldest goes on, so that every job ends.

        It too gives way, but only once, to somebody who has had far less and cannot have the memory otherwise.
        """
        busy = sorted(self.busy(False), key=lambda entry: entry[0].seconds)
        if any(seat.overdue is not None for seat, _ in busy):
            return
        cramped = self._short_of_memory()
        starved = [each for each in self._starved() if not each.quick or each in cramped]
        for seat, holder in busy:
            is_oldest = seat is busy[-1][0]
            claimants = starved if not is_oldest else cramped if len(busy) == 1 and not holder.set_back else []
            if seat.seconds >= TURN_SECONDS and any(self._outranks(each, seat, holder, busy) for each in claimants):
                self._modest[holder.browser], holder.set_back = MODEST_SECONDS, holder.set_back or is_oldest
                return seat.recall()

    def _outranks(self, account: Account, seat: Seat, holder: Account, busy: list[tuple[Seat, Account]]) -> bool:
        own = account.browser == holder.browser
        if len(holder.running) > 1 if own else sum(other.browser == holder.browser for _, other in busy) > 1:
            return account.rank == Rank.RESULT or (not own and self._used(holder) > HEAVY_SECONDS)
        # Two who both have long tasks would only undo each other's work.
        is_brief = 2 * account.longest_task <= seat.seconds
        return account.rank == Rank.RESULT and is_brief and 2 * self._used(account) < self._used(holder)
