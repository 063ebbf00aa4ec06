"""The pool's own rules, with tasks that only sleep or raise, and time booked by hand."""

import os
import random
import threading
import time
from functools import partial

import psutil
import pytest

from callbacks.budget import Budget
from callbacks.jobs.board import MemoryBoard
from callbacks.jobs.desk import Desk
from callbacks.jobs.pool import GRACE_SECONDS, QUICK_LANE_SECONDS, Pool
from callbacks.jobs.results import DiskResults
from callbacks.jobs.rota import HEAVY_SECONDS, Account, Rank
from callbacks.jobs.runner import Runner
from callbacks.messages import Ticket
from callbacks.settings import Settings
from sim.base.memo import MB
from sim.base.work import Shared
from sim.experiments.needs import Needs
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from tests.harness.server import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture
def pool():
    running = Pool(Budget(2000 * MB, 1))
    yield running
    running.stop()


def test_a_task_that_was_misjudged_as_quick_makes_way_and_is_not_lost(pool):
    hog, slider = pool.open(Account("a", quick=True)), pool.open(Account("b", quick=True))
    pool.compute(hog, [partial(time.sleep, 3600)])
    wait_until(lambda: hog.running)
    answer = pool.compute(slider, [partial(abs, -3)])
    assert pool.places() == {slider: 1}
    pool.charge(QUICK_LANE_SECONDS + 1)
    assert list(answer) == [3]
    assert wait_until(lambda: hog.running and not hog.quick and not hog.closed)


def test_a_job_that_raises_gives_a_message_and_is_not_cached(tmp_path, caplog):
    board, results, settings = MemoryBoard(), DiskResults(tmp_path, 1), Settings(cores=1)
    desk, runner, ticket = Desk(board, settings), Runner(board, results, settings), Ticket("b" * 8, "t" * 8, 1)
    board.join("watchers:key", "a patient tab", 600)
    try:
        runner.run("key", ticket.browser, lambda bench: next(bench.compute([partial(divmod, 1, 0)])))
    finally:
        runner.pool.stop()
    assert "failed with an error" in desk.follow("key", ticket, restart=lambda: None).error
    assert "ZeroDivisionError" in caplog.text
    assert results.get("key") is None


def test_the_disk_cache_is_private_and_bounded(tmp_path):
    results = DiskResults(tmp_path / "results", megabytes=1)
    for number in range(100):
        results.add(f"entry{number}", random.Random(number).randbytes(30_000).hex())
    assert (results.get("entry0"), results.get("entry99") is None) == (None, False)
    assert (tmp_path / "results").stat().st_mode & 0o777 == 0o700


def test_a_shared_task_is_computed_once_for_all_jobs(pool):
    first, second, later = (pool.open(Account(browser, quick=True)) for browser in "abc")
    tasks = [Shared(time.time_ns, ()), time.time_ns]
    answers = [pool.compute(first, tasks), pool.compute(second, tasks)]
    shared, own = zip(*map(list, answers), list(pool.compute(later, tasks)), strict=True)
    assert (len(set(shared)), len(set(own))) == (1, 3)


def test_every_jobs_first_task_goes_before_anybodys_second(pool):
    accounts = [pool.open(Account(browser, quick=True)) for browser in "abc"]
    # The process is still starting, so all of these wait together.
    answers = [pool.compute(account, [time.time_ns] * 3) for account in accounts]
    firsts, seconds, _ = zip(*map(list, answers), strict=True)
    assert max(firsts) < min(seconds)
    assert pool.paces.keys() == {type(ScenarioRecord.of(model).engine).__name__ for model in MODELS}


def test_spare_work_makes_way_for_a_result_and_is_not_lost(pool):
    spare, heatmap = pool.open(Account("a", quick=False, rank=Rank.REFINEMENT)), pool.open(Account("b", quick=False))
    pool.compute(spare, [partial(time.sleep, 3600)])
    wait_until(lambda: spare.running)
    answers = pool.compute(heatmap, [partial(abs, -3), partial(abs, -4)])
    pool.charge(GRACE_SECONDS + 1)
    assert list(answers) == [3, 4]
    assert wait_until(lambda: spare.running and not spare.closed)


def ticking(pool, until):
    """Books time as the runner does, but faster."""
    return wait_until(lambda: pool.charge(0.1) or until())


ENDLESS = partial(time.sleep, 3600)


@pytest.mark.parametrize(("cores", "browsers"), [(1, "a"), (2, "a"), (2, "ab")])
def test_a_newcomer_gets_its_turn_however_long_the_others_tasks_are(cores, browsers):
    pool = Pool(Budget(2000 * MB, cores))
    try:
        hogs = [pool.open(Account(browser, quick=False)) for browser in browsers]
        for hog in hogs:
            pool.compute(hog, [ENDLESS] * 3)
        wait_until(lambda: sum(len(hog.running) for hog in hogs) == cores)
        pool.charge(HEAVY_SECONDS + 1)
        newcomer = pool.open(Account("c", quick=False))
        answers = pool.compute(newcomer, [partial(abs, -3), partial(abs, -4)])
        ticking(pool, lambda: all(future.done() for future in newcomer.unread))
        assert list(answers) == [3, 4]
        assert any(hog.seconds > HEAVY_SECONDS and hog.running for hog in hogs)
        assert [len(hog.running) + len(hog.waiting) for hog in hogs] == [3] * len(hogs)
    finally:
        pool.stop()


def test_a_job_waits_for_the_memory_that_another_holds(pool):
    half = Budget(2000 * MB, 1).long_room // 2
    first, second, slider = (pool.open(Account(browser, quick=browser == "c")) for browser in "abc")
    pool.admit(first, Needs(MB, half))
    waiting = threading.Thread(target=pool.admit, args=(second, Needs(MB, half)))
    waiting.start()
    assert wait_until(pool.places) == {second: 1}
    pool.admit(slider, Needs(20 * MB, MB))
    assert list(pool.compute(slider, [int])) == [0]
    assert not second.admitted
    pool.close(first, InterruptedError())
    waiting.join(60)
    assert second.admitted


def test_further_cores_have_processes_only_while_there_is_work(monkeypatch):
    monkeypatch.setattr("callbacks.jobs.pool.WARM_CORES", 1)
    monkeypatch.setattr("callbacks.jobs.pool.IDLE_SECONDS", 1)
    before, pool = set(psutil.Process().children()), Pool(Budget(8000 * MB, 8))
    try:
        account = pool.open(Account("a", quick=True))
        first = next(pool.compute(account, [os.getpid]))
        wait_until(lambda: pool.ready)
        assert len(set(psutil.Process().children()) - before) == 2
        pool.compute(hog := pool.open(Account("b", quick=True)), [ENDLESS])
        wait_until(lambda: hog.running)
        answer = pool.compute(account, [os.getpid])
        pool.charge(0.5)
        second = next(answer)
        assert second != first
        assert wait_until(lambda: not psutil.pid_exists(second))
    finally:
        pool.stop()
