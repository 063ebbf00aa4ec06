"""The pool's own rules, with tasks that only sleep or raise, and time booked by hand."""

import os
import random
import threading
import time
from functools import partial

import psutil
import pytest

from callbacks.budget import Budget
from callbacks.jobs.pool import Pool
from callbacks.jobs.results import DiskResults
from callbacks.jobs.runner import Runner
from callbacks.jobs.scheduler import QUICK_SECONDS, JobState
from callbacks.jobs.store import MemoryJobStore
from callbacks.jobs.subscriptions import Subscriptions
from callbacks.messages import Ticket
from callbacks.settings import Settings
from sim.base.memo import MB
from sim.base.work import Shared
from sim.experiments.memory import MemoryEstimate
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from tests.harness.server import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture
def pool():
    running = Pool(Budget(2000 * MB, 1))
    yield running
    running.stop()


def answers(futures):
    return [future.result(60) for future in futures]


def ticking(pool, until):
    """Books time as the runner does, but faster."""
    return wait_until(lambda: pool.tick(0.1) or until())


ENDLESS = partial(time.sleep, 3600)


def test_a_task_that_was_misjudged_as_quick_makes_way_and_is_not_lost(pool):
    hog, slider = pool.admit(JobState("a")), pool.admit(JobState("b"))
    pool.submit(hog, [ENDLESS])
    wait_until(lambda: hog.running)
    (answer,) = pool.submit(slider, [partial(abs, -3)])
    pool.tick(QUICK_SECONDS)
    assert pool.places() == {slider: 1}
    pool.tick(QUICK_SECONDS)
    ticking(pool, answer.done)
    assert answer.result() == 3
    assert wait_until(lambda: hog.running and not hog.quick and not hog.closed)


def test_a_job_that_raises_gives_a_message_and_is_not_cached(tmp_path, caplog):
    store, results, settings = MemoryJobStore(), DiskResults(tmp_path, 1), Settings(cores=1)
    runner, ticket = Runner(store, results, settings), Ticket("b" * 8, "t" * 8, 1)
    store.join("subscribers:key", "a patient tab", 600)

    def divide(context):
        context.admit(MemoryEstimate(), quick=True)
        return next(context.compute([partial(divmod, 1, 0)]))

    try:
        runner.run("key", ticket.browser, divide)
    finally:
        runner.pool.stop()
    assert "failed with an error" in Subscriptions(store, settings).follow("key", ticket, lambda: None, 0).error
    assert "ZeroDivisionError" in caplog.text
    assert results.get("key") is None


def test_the_disk_cache_is_private_and_bounded(tmp_path):
    results = DiskResults(tmp_path / "results", megabytes=1)
    for number in range(100):
        results.add(f"entry{number}", random.Random(number).randbytes(30_000).hex())
    assert (results.get("entry0"), results.get("entry99") is None) == (None, False)
    assert (tmp_path / "results").stat().st_mode & 0o777 == 0o700


def test_a_shared_task_is_computed_once_for_all_jobs(pool):
    first, second, later = (pool.admit(JobState(browser)) for browser in "abc")
    tasks = [Shared(time.time_ns, ()), time.time_ns]
    together = [pool.submit(first, tasks), pool.submit(second, tasks)]
    shared, own = zip(*map(answers, together), answers(pool.submit(later, tasks)), strict=True)
    assert (len(set(shared)), len(set(own))) == (1, 3)


def test_every_jobs_first_task_goes_before_anybodys_second(pool):
    jobs = [pool.admit(JobState(browser)) for browser in "abc"]
    # The process is still starting, so all of these wait together.
    submitted = [pool.submit(job, [time.time_ns] * 3) for job in jobs]
    firsts, seconds, _ = zip(*map(answers, submitted), strict=True)
    assert max(firsts) < min(seconds)
    assert pool.slowdowns.keys() == {type(ScenarioRecord.of(model).engine).__name__ for model in MODELS}


@pytest.mark.parametrize(("cores", "browsers"), [(1, "a"), (2, "a"), (2, "ab")])
def test_a_newcomer_gets_its_turn_however_long_the_others_tasks_are(cores, browsers):
    pool = Pool(Budget(2000 * MB, cores))
    try:
        hogs = [pool.admit(JobState(browser, quick=False)) for browser in browsers]
        for hog in hogs:
            pool.submit(hog, [ENDLESS] * 3)
        wait_until(lambda: sum(len(hog.running) for hog in hogs) == cores)
        pool.tick(10)
        futures = pool.submit(pool.admit(JobState("c", quick=False)), [partial(abs, -3), partial(abs, -4)])
        ticking(pool, futures[-1].done)
        assert answers(futures) == [3, 4]
        assert any(hog.seconds > 10 and hog.running for hog in hogs)
        assert [len(hog.running) + len(hog.waiting) for hog in hogs] == [3] * len(hogs)
    finally:
        pool.stop()


def test_a_job_waits_for_the_memory_that_another_holds(pool):
    half = MemoryEstimate(MB, Budget(2000 * MB, 1).long_room // 2)
    first, second = pool.admit(JobState("a", quick=False, memory=half)), JobState("b", quick=False, memory=half)
    waiting = threading.Thread(target=pool.admit, args=(second,))
    waiting.start()
    assert ticking(pool, pool.places) == {second: 1}
    slider = pool.admit(JobState("c", memory=MemoryEstimate(20 * MB, MB)))
    assert answers(pool.submit(slider, [int])) == [0]
    assert not second.admitted
    pool.close(first, InterruptedError())
    waiting.join(60)
    assert second.admitted


def test_further_cores_have_processes_only_while_there_is_work(monkeypatch):
    monkeypatch.setattr("callbacks.jobs.pool.WARM_CORES", 1)
    monkeypatch.setattr("callbacks.jobs.pool.IDLE_SECONDS", 1)
    before, pool = set(psutil.Process().children()), Pool(Budget(8000 * MB, 8))
    try:
        job = pool.admit(JobState("a"))
        (first,) = answers(pool.submit(job, [os.getpid]))
        wait_until(lambda: pool.ready)
        assert len(set(psutil.Process().children()) - before) == 2
        pool.submit(hog := pool.admit(JobState("b")), [ENDLESS])
        wait_until(lambda: hog.running)
        futures = pool.submit(job, [os.getpid])
        pool.tick(0.5)
        (second,) = answers(futures)
        assert second != first
        assert wait_until(lambda: not psutil.pid_exists(second))
    finally:
        pool.stop()
