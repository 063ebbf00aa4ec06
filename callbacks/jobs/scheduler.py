"""Who computes next, and why. A job's work comes as *tasks*; this is the whole policy, and `pool` carries it out.

1. There are two queues, each with a process for every core. A job estimated at under two seconds, with solving β_c, is
   *quick*. The rest are *long*, as are a slider's previews and the refined theory's curves.
2. No more tasks compute than there are cores. Long ones are paused, so a slider never waits for a heatmap.
3. Quick jobs go in order of arrival. But a move's first task gives its first curve, so it passes others' later tasks.
   All tasks of a *brief* job, about a tenth of a second in all, count as first ones.
4. Long jobs take turns by *owner*: the one that has computed least of late goes next. An owner is a browser, but all
   previews count as one and all refined curves as another, so that a class's sixty cannot crowd out a heatmap.
   Of those the newest goes first, since a student soon moves on from an old one.
5. A job is admitted, and a task started, only if its memory fits. Some memory is kept for quick jobs that need little,
   and an admitted job whose task waits for memory holds back the large ones behind it.
6. A quick job turns long once it has computed for four seconds or, if it is large, once its owner has. Its tasks are
   then *recalled*, to start afresh later. So is the newest long task in a waiting job's way, if it is a second old and
   its owner has computed twice as much as that job's. The oldest gives way only for memory, and only once, so all end.
"""

import time
from collections import defaultdict, deque
from concurrent.futures import Future
from dataclasses import dataclass, field

from callbacks.budget import SLIDER, Budget
from callbacks.jobs.process import Process
from sim.base.work import Task
from sim.experiments.memory import MemoryEstimate

QUICK_SECONDS = 2
# An owner's use of the cores is half forgotten after this long.
HALF_LIFE_SECONDS = 30
# A job has to wait this long before anything is done for it, and a task be this old before it is recalled.
PATIENCE_SECONDS, RECALL_SECONDS = 0.3, 1
# The two owners that are no browser. Their work is *optional*: the page has a whole result without it.
PREVIEWS, REFINED_CURVES = "all previews", "all refined curves"


@dataclass(eq=False)
class QueuedTask:
    task: Task
    future: Future = field(default_factory=Future)
    was_recalled: bool = False


@dataclass(eq=False)
class JobState:
    """A job as the scheduler sees it. `Job` in `job.py` estimates `quick`, `brief` and `memory`."""

    owner: str
    quick: bool = True
    # Passing such a job would make it draw a picture of half its runs, which costs as much as the other half.
    brief: bool = False
    memory: MemoryEstimate = field(default_factory=MemoryEstimate)
    arrival: float = field(default_factory=time.monotonic)
    waiting: deque[QueuedTask] = field(default_factory=deque)
    running: set[QueuedTask] = field(default_factory=set)
    admitted: bool = False
    started: bool = False
    # How long it has computed in all, and for how long none of its tasks has been running.
    seconds: float = 0
    waited: float = 0
    # Why it has ended, once it has.
    closed: Exception | None = None

    @property
    def is_small(self) -> bool:
        """It needs about as little memory as a slider's move at the defaults."""
        return sum(self.memory) <= 2 * SLIDER and self.memory.job <= SLIDER / 4

    @property
    def is_move(self) -> bool:
        """It lives in the memory that is kept for sliders, also while it waits for its refined curve."""
        return self.is_small and (self.quick or self.owner == REFINED_CURVES)

    @property
    def is_optional(self) -> bool:
        return self.owner in (PREVIEWS, REFINED_CURVES)


@dataclass(eq=False)
class Attempt:
    """A task while a process has it. A recalled task gets another."""

    job: JobState
    queued: QueuedTask
    process: Process
    quick: bool
    age: float = 0
    # The part of its age in which it was not paused.
    seconds: float = 0
    # In seconds, or None if it was not recalled.
    since_recall: float | None = None


class Scheduler:
    """It only decides, and starts or stops nothing. The pool's lock guards it."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.jobs: list[JobState] = []
        # The oldest first.
        self.attempts: list[Attempt] = []
        # Each owner's seconds of computing, fading with time.
        self._use: defaultdict[str, float] = defaultdict(float)

    def advance(self, seconds: float) -> None:
        """Books the time that has passed."""
        fading = 0.5 ** (seconds / HALF_LIFE_SECONDS)
        self._use = defaultdict(float, {owner: use * fading for owner, use in self._use.items() if use > 0.01})
        for attempt in self.attempts:
            attempt.age += seconds
            if not attempt.process.paused:
                attempt.seconds += seconds
                attempt.job.seconds += seconds
                self._use[attempt.job.owner] += seconds
        for job in self.jobs:
            job.waited = 0 if job.running else job.waited + seconds
            job.quick &= (job.seconds if job.is_small else self._use[job.owner]) < 2 * QUICK_SECONDS

    def turn(self, job: JobState) -> tuple[int, float, int, float]:
        """Rules 3 and 4: the lowest goes first. An owner's jobs share the cores, too."""
        if job.quick:
            may_be_passed = job.started and not job.brief
            return 0, may_be_passed, 0, job.arrival
        return 1, self._use[job.owner], len(job.running), -job.arrival if job.is_optional else job.arrival

    def _line(self) -> list[JobState]:
        return sorted((job for job in self.jobs if job.waiting), key=self.turn)

    def next_job(self, quick: bool) -> JobState | None:
        """Whose task a free process of that queue takes."""
        if not any(job.waiting and job.quick == quick for job in self.jobs):
            return None
        held_back, used = False, self._memory_used()
        for job in self._line():
            if not self._fits(job, used):
                held_back = True
            elif job.quick == quick and (job.is_small or not held_back):
                return job
        return None

    def to_pause(self) -> list[Attempt]:
        """Rule 2. A recalled task has to compute in order to stop."""
        ranked = sorted(self.attempts, key=lambda it: (not it.quick, it.since_recall is None, self._use[it.job.owner]))
        return ranked[self._budget.cores :]

    def _room(self, job: JobState) -> int:
        return self._budget.room if job.quick and job.is_small else self._budget.long_room

    def _memory_used(self) -> int:
        by_jobs = sum(job.memory.job for job in self.jobs if job.admitted)
        return by_jobs + sum(each.job.memory.task for each in self.attempts)

    def _fits(self, job: JobState, used: int) -> bool:
        """Rule 5, for the job's next task. Admission has left room for any one task alone."""
        return used + job.memory.task <= self._room(job) or not self.attempts

    def may_admit(self, job: JobState) -> bool:
        """Rule 5, for the job."""
        admitted = [job, *(each for each in self.jobs if each.admitted)]
        # Beyond its first, one owner's large jobs get no more than a third.
        own = [each.memory.job for each in admitted if each.owner == job.owner and not each.is_small]
        is_fair = job.is_small or len(own) == 1 or sum(own) <= self._budget.long_room / 3
        # The largest task must fit beside what all jobs hold, or its job could never go on.
        needed = sum(each.memory.job for each in admitted) + max(each.memory.task for each in admitted)
        spares_sliders = needed - sum(each.memory.job for each in admitted if each.is_move) <= self._room(job)
        return is_fair and spares_sliders and max(needed, self._memory_used() + job.memory.job) <= self._budget.room

    def to_recall(self) -> list[Attempt]:
        """Rule 6. Nothing more is recalled until the last recall has taken effect."""
        if any(each.since_recall is not None for each in self.attempts):
            return []
        long = [each for each in self.attempts if not each.quick]
        large, used = [each for each in long if not each.job.is_small], self._memory_used()
        unfitting = (job for job in self._line() if not (self._fits(job, used) or job.is_optional))
        short_of_memory = min(unfitting, key=lambda job: self._use[job.owner], default=None)
        # [1:] spares the oldest task.
        for_a_process = self._gives_way(long[1:], self.next_job(quick=False))
        for_memory = self._gives_way(large[1:] or [it for it in large if not it.queued.was_recalled], short_of_memory)
        turned_long = [each for each in self.attempts if each.quick and not each.job.quick]
        return for_a_process or for_memory or turned_long

    def _gives_way(self, in_the_way: list[Attempt], job: JobState | None) -> list[Attempt]:
        if not (in_the_way and job and job.waited > PATIENCE_SECONDS):
            return []
        newest = in_the_way[-1]
        has_had_more = self._use[newest.job.owner] > 2 * self._use[job.owner]
        return [newest] if newest.age >= RECALL_SECONDS and has_had_more else []
