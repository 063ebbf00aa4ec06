"""The scheduler's decisions, on a machine that only counts time."""

import math
import random
from types import SimpleNamespace

import pytest

from callbacks.budget import LEAST_MB, Budget
from callbacks.jobs.scheduler import PREVIEWS, REFINED_CURVES, Attempt, JobState, QueuedTask, Scheduler
from sim.base.memo import MB
from sim.experiments.memory import MemoryEstimate

BUDGET = Budget(1536 * MB, 2)


class Machine:
    """Two cores. A task is the number of seconds that it takes."""

    def __init__(self):
        self.scheduler, self.started, self.recalled = Scheduler(BUDGET), [], []

    def add(self, owner, tasks, quick=False, megabytes=(0, 0), **more):
        job = JobState(owner, quick, memory=MemoryEstimate(*(int(MB * each) for each in megabytes)), **more)
        job.tasks = list(map(QueuedTask, tasks))
        self.scheduler.jobs.append(job)
        return job

    def _start(self, quick):
        if sum(attempt.quick == quick for attempt in self.scheduler.attempts) < 2 and (
            job := self.scheduler.next_job(quick)
        ):
            job.running.add(queued := job.waiting.popleft())
            job.started, job.waited = True, 0
            self.scheduler.attempts.append(Attempt(job, queued, SimpleNamespace(paused=False), quick))
            self.started.append(job)

    def _end(self, attempt):
        self.scheduler.attempts.remove(attempt)
        attempt.job.running.remove(attempt.queued)
        if attempt.seconds < attempt.queued.task - 1e-9:
            attempt.queued.was_recalled = True
            attempt.job.waiting.appendleft(attempt.queued)
            self.recalled.append(attempt)
        elif not (attempt.job.waiting or attempt.job.running):
            self.scheduler.jobs.remove(attempt.job)

    def run(self, seconds):
        scheduler = self.scheduler
        for _ in range(round(10 * seconds)):
            for job in scheduler.jobs:
                if not job.admitted and scheduler.may_admit(job):
                    job.admitted = True
                    job.waiting.extend(job.tasks)
            for quick in True, True, False, False:
                self._start(quick)
            used = sum(job.memory.job for job in scheduler.jobs if job.admitted)
            assert used + sum(attempt.job.memory.task for attempt in scheduler.attempts) <= BUDGET.room
            paused = scheduler.to_pause()
            for attempt in scheduler.attempts:
                attempt.process.paused = attempt in paused
            scheduler.advance(0.1)
            for attempt in [attempt for attempt in scheduler.attempts if attempt.seconds >= attempt.queued.task - 1e-9]:
                self._end(attempt)
            for attempt in scheduler.to_recall():
                self._end(attempt)

    def has_done(self, job):
        return job not in self.scheduler.jobs


@pytest.fixture
def machine():
    return Machine()


@pytest.mark.parametrize(("brief", "order"), [(False, "abcdabcd"), (True, "aabbccdd")])
def test_only_a_brief_job_ends_before_the_next_ones_first_curve(machine, brief, order):
    for arrival, browser in enumerate("abcd"):
        machine.add(browser, [0.1, 0.1], quick=True, brief=brief, arrival=arrival)
    machine.run(1)
    assert "".join(job.owner for job in machine.started) == order


def test_quick_tasks_pause_long_ones(machine):
    heatmap = machine.add("a", [5] * 2)
    machine.run(1)
    slider = machine.add("b", [0.5] * 2, quick=True)
    machine.run(0.5)
    assert (machine.has_done(slider), heatmap.seconds) == (True, pytest.approx(2))


def test_owners_get_equal_shares_however_many_jobs_each_has(machine):
    jobs = [machine.add(owner, [0.2] * 1000) for owner in [*"aaaab", *[REFINED_CURVES] * 60]]
    machine.run(60)
    used = [sum(job.seconds for job in jobs if job.owner == owner) for owner in ("a", "b", REFINED_CURVES)]
    assert used == pytest.approx([40] * 3, abs=0.5)
    assert machine.recalled == []


def test_the_newest_refined_curves_come_first(machine):
    jobs = [machine.add(REFINED_CURVES, [0.5], arrival=arrival) for arrival in range(6)]
    machine.run(0.6)
    assert list(map(machine.has_done, jobs)) == [False] * 4 + [True] * 2


def test_two_tabs_of_one_browser_both_advance(machine):
    tabs = [machine.add("a", [0.2] * 100) for _ in range(2)]
    machine.run(5)
    assert [tab.seconds for tab in tabs] == pytest.approx([5, 5])


@pytest.mark.parametrize("owner", ["b", PREVIEWS, REFINED_CURVES])
def test_the_newer_of_two_endless_tasks_gives_way_and_the_older_goes_on(machine, owner):
    machine.add("a", [math.inf] * 5)
    machine.run(5)
    oldest, newcomer = machine.scheduler.attempts[0], machine.add(owner, [0.2] * 3)
    machine.run(1.2)
    assert (machine.has_done(newcomer), len(machine.recalled), oldest in machine.scheduler.attempts) == (True, 1, True)


def test_long_tasks_do_not_undo_each_other_for_ever(machine):
    jobs = [machine.add(browser, [45]) for browser in "abcd"]
    machine.run(4 * 45)
    assert all(map(machine.has_done, jobs))


@pytest.mark.parametrize("seed", range(20))
def test_work_never_passes_the_budget_and_all_of_it_ends(machine, seed):
    chance = random.Random(seed)
    for _ in range(25):
        total, share = BUDGET.long_room / MB * chance.random() ** 2, chance.random()
        tasks = [chance.choice([0.1, 0.5, 6]) for _ in range(3)]
        machine.add(chance.choice("abcde"), tasks, chance.random() < 0.4, (total * share, total * (1 - share)))
        machine.run(chance.random())
    machine.run(400)
    assert machine.scheduler.jobs == []


@pytest.mark.parametrize(("megabytes", "cores"), [(LEAST_MB, 1), (1536, 2), (3072, 5), (6144, 8)])
def test_memory_limits_the_cores_and_leaves_room_for_work(megabytes, cores):
    budget = Budget(megabytes * MB, 8)
    assert budget.cores == cores
    assert budget.long_room > 70 * MB


def test_quick_tabs_that_hold_much_leave_the_sliders_their_memory(machine):
    machine.add("a", [math.inf], megabytes=(275, 41))
    machine.run(1)
    for browser, held in ("a", 105), ("a", 105), ("b", 105), ("c", 26), ("d", 26):
        machine.add(browser, [1] * 3, quick=True, megabytes=(96, held))
    machine.run(0.1)
    slider = machine.add("e", [0.1], quick=True, megabytes=(24, 1))
    machine.run(0.1)
    assert machine.has_done(slider)


@pytest.mark.parametrize(("tabs", "theirs", "ours"), [(2, 139, 275), (1, 275, 260)])
def test_a_large_task_gets_its_memory_from_a_browser_that_has_had_more(machine, tabs, theirs, ours):
    for _ in range(tabs):
        machine.add("a", [math.inf] * 5, megabytes=(theirs, 50))
    machine.run(10)
    newcomer = machine.add("b", [1], megabytes=(ours, 41))
    machine.run(3)
    assert machine.has_done(newcomer)


def test_a_browser_that_waits_for_its_own_memory_keeps_nobody_else_waiting(machine):
    machine.add("a", [math.inf], megabytes=(BUDGET.long_room / MB - 120, 10))
    machine.run(1)
    own = machine.add("a", [1] * 3, quick=True, megabytes=(96, 105))
    machine.run(9)
    newcomer = machine.add("b", [1], megabytes=(25, 1))
    machine.run(3)
    assert (machine.has_done(newcomer), own.quick) == (True, False)


def test_a_browser_that_has_computed_much_still_moves_its_sliders_in_the_quick_queue(machine):
    machine.add("a", [5] * 10)
    machine.run(10)
    slider = machine.add("a", [0.3], quick=True, megabytes=(24, 1))
    machine.run(0.3)
    assert (machine.has_done(slider), slider.quick) == (True, True)


def test_the_oldest_task_gives_up_its_memory_only_once(machine):
    heavy = machine.add("a", [30], megabytes=(400, 10))
    for newcomer in range(10):
        machine.run(5)
        machine.add(f"browser {newcomer}", [1], megabytes=(400, 1))
    assert (machine.has_done(heavy), len(machine.recalled)) == (True, 1)


def test_a_classs_waiting_curves_do_not_keep_a_heatmap_out():
    machine = Machine()
    machine.add("heavy", [100] * 4, megabytes=(BUDGET.long_room / MB - 100, 80)).admitted = True
    for _ in range(40):
        machine.add(REFINED_CURVES, [100], megabytes=(25, 1)).admitted = True
    assert machine.scheduler.may_admit(JobState("teacher", quick=False, memory=MemoryEstimate(25 * MB, MB)))
    assert not machine.scheduler.may_admit(JobState("other", quick=False, memory=MemoryEstimate(25 * MB, 25 * MB)))
