"""The rota's decisions, with seats that have no real process."""

import random
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from callbacks.budget import LEAST_MB, Budget
from callbacks.jobs.rota import HEAVY_SECONDS, Account, Rank, Rota, Seat
from sim.base.memo import MB
from sim.experiments.needs import Needs

BUDGET = Budget(1536 * MB, 2)


def two_cores():
    process = SimpleNamespace(paused=False, abandon=lambda: None)
    seats = [Seat(quick, True, process, ready=True) for quick in (True, True, False, False)]
    return Rota(BUDGET, seats), seats


def job(rota, browser, tasks=5, **more):
    account = Account(browser, **{"quick": False} | more)
    account.waiting.extend((int, Future()) for _ in range(tasks))
    rota.accounts.append(account)
    return account


def start(rota, seat):
    if account := rota.next_account(seat.quick):
        seat.account, seat.seconds, account.starved = account, 0, 0
        account.running.add(account.waiting.popleft()[1])
    return account


def end(seat):
    seat.account.running.pop()
    seat.account, seat.overdue = None, None


def test_short_tasks_go_round_the_browsers_however_many_tabs_each_has():
    rota, (*_, left, right) = two_cores()
    jobs = [job(rota, browser, 1000) for browser in "aaaabc"]
    for _ in range(300):
        start(rota, left), start(rota, right)
        rota.book(0.2)
        end(left), end(right)
    used = [sum(each.seconds for each in jobs if each.browser == browser) for browser in "abc"]
    assert used == pytest.approx([40] * 3, abs=0.5)


def test_a_heavy_browsers_second_core_goes_to_a_classs_previews_but_its_first_does_not():
    rota, (*_, left, right) = two_cores()
    heavy = job(rota, "a")
    start(rota, left)
    rota.book(1)
    start(rota, right)
    preview = job(rota, "b", rank=Rank.PREVIEW)
    rota.book(1)
    rota.relieve()
    assert (left.overdue, right.overdue) == (None, None)
    rota.book(HEAVY_SECONDS)
    rota.relieve()
    assert (left.overdue, right.overdue) == (None, 0)
    end(right)
    assert start(rota, right) is preview
    end(left)
    assert start(rota, left) is heavy


def test_long_tasks_do_not_undo_each_other_for_ever():
    rota, (*_, left, right) = two_cores()
    jobs = [job(rota, browser, 1) for browser in "abcd"]
    for _ in range(2000):
        for seat in left, right:
            if seat.account and (seat.seconds >= 45 or seat.overdue is not None):
                seat.account.waiting.extend([(int, Future())] * (seat.seconds < 45))
                end(seat)
            if not seat.account:
                start(rota, seat)
        rota.book(0.1)
        rota.relieve()
    assert not any(each.waiting or each.running for each in jobs)


@pytest.mark.parametrize("seed", range(20))
def test_work_never_passes_the_budget_and_all_of_it_ends(seed):
    chance, (rota, seats) = random.Random(seed), two_cores()
    pending = []
    for _ in range(25):
        total, share = BUDGET.long_room * chance.random() ** 2, chance.random()
        needs = Needs(int(total * share), int(total * (1 - share)))
        pending.append(job(rota, chance.choice("abcde"), 0, quick=chance.random() < 0.4, needs=needs))
    for _ in range(3000):
        for account in [each for each in pending if rota.may_admit(each)][:1]:
            account.admitted = True
            account.waiting.extend((int, Future()) for _ in range(3))
            pending.remove(account)
        if (seat := chance.choice(seats)).account:
            account = seat.account
            end(seat)
            account.quick &= chance.random() < 0.7
            if not (account.waiting or account.running):
                rota.accounts.remove(account)
        else:
            start(rota, seat)
        held = sum(each.needs.held for each in rota.accounts if each.admitted)
        assert held + sum(account.needs.task for _, account in rota.busy()) <= BUDGET.room
    assert rota.accounts == []


@pytest.mark.parametrize(("megabytes", "cores"), [(LEAST_MB, 1), (1536, 2), (3072, 5), (6144, 8)])
def test_memory_limits_the_cores_and_leaves_room_for_work(megabytes, cores):
    budget = Budget(megabytes * MB, 8)
    assert budget.cores == cores
    assert budget.long_room > 70 * MB


def admitted(rota, browser, task, held, **more):
    account = job(rota, browser, needs=Needs(task * MB, held * MB), **more)
    account.admitted = rota.may_admit(account)
    if not account.admitted:
        account.waiting.clear()
    return account


def test_quick_tabs_that_hold_much_leave_the_sliders_their_memory():
    rota, seats = two_cores()
    admitted(rota, "a", 275, 41)
    start(rota, seats[2])
    for browser, held in ("a", 105), ("a", 105), ("b", 105), ("c", 26), ("d", 26):
        admitted(rota, browser, 96, held, quick=True)
    start(rota, seats[0])
    slider = admitted(rota, "e", 24, 1, quick=True)
    assert start(rota, seats[1]) is slider


@pytest.mark.parametrize(("theirs", "ours"), [(139, 275), (275, 260)])
def test_a_large_task_gets_its_memory_from_a_browser_that_has_had_more(theirs, ours):
    rota, (*_, left, right) = two_cores()
    for _ in range(1 + (theirs < 200)):
        admitted(rota, "a", theirs, 50)
    start(rota, left), start(rota, right)
    rota.book(HEAVY_SECONDS)
    newcomer = admitted(rota, "b", ours, 41)
    for _ in range(30):
        rota.book(0.1)
        rota.relieve()
        for seat in left, right:
            if seat.overdue is not None:
                end(seat)
            if not seat.account:
                start(rota, seat)
    assert newcomer.running


@pytest.mark.parametrize(("brief", "order"), [(False, "abcabc"), (True, "aabbcc")])
def test_only_a_brief_job_ends_before_the_next_ones_first_curve(brief, order):
    rota, (seat, *_) = two_cores()
    for arrival, browser in enumerate("abc"):
        job(rota, browser, 2, quick=True, brief=brief, arrival=arrival)
    served = ""
    while account := start(rota, seat):
        account.served, served = True, served + account.browser
        end(seat)
    assert served == order
