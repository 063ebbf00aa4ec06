from contextlib import nullcontext

import pytest

from callbacks.jobs.board import MemoryBoard
from callbacks.jobs.desk import LONG_QUEUE, POLL_SECONDS, Desk, publish
from callbacks.messages import Ticket
from callbacks.settings import Settings


@pytest.mark.parametrize(("jobs", "is_slow"), [(1, False), (LONG_QUEUE, True)])
def test_polls_are_held_longer_in_a_long_queue_but_news_ends_them(jobs, is_slow):
    board, held = MemoryBoard(), []

    def wait(seconds):
        held.append(seconds)
        publish(board, "job0", '{"progress": 1}', "done")

    board.watching = lambda *keys: nullcontext(wait)
    desk, tickets = Desk(board, Settings()), [Ticket(f"browser{n}", f"tab{n}", 1) for n in range(jobs)]
    for number, ticket in enumerate(tickets):
        desk.ask(f"job{number}", ticket, lambda: None)
    assert desk.follow("job0", tickets[0], lambda: None).final
    assert [seconds > POLL_SECONDS for seconds in held] == [is_slow]


def test_a_new_request_leaves_the_old_job_even_between_two_polls():
    board = MemoryBoard()
    desk = Desk(board, Settings())
    for tab in "mover", "stayer":
        desk.ask("old", Ticket(tab, tab, 1), lambda: None)
    desk.supersede(Ticket("mover", "mover", 1))
    assert board.count("watchers:old") == 2
    desk.ask("new", Ticket("mover", "mover", 2), lambda: None)
    assert (board.count("watchers:old"), board.count("watchers:new")) == (1, 1)
