from callbacks.jobs.store import MemoryJobStore
from callbacks.jobs.subscriptions import Subscriptions
from callbacks.messages import Ticket
from callbacks.settings import Settings


def test_a_new_request_leaves_the_old_job_even_between_two_polls():
    store = MemoryJobStore()
    subscriptions = Subscriptions(store, Settings())

    def follow(key, ticket):
        subscriptions.follow(key, ticket, lambda: subscriptions.start(key, ticket, lambda: None), 0)

    for tab in "mover", "stayer":
        follow("old", Ticket(tab, tab, 1))
    subscriptions.supersede(Ticket("mover", "mover", 1))
    assert store.count("subscribers:old") == 2
    follow("new", Ticket("mover", "mover", 2))
    assert (store.count("subscribers:old"), store.count("subscribers:new")) == (1, 1)
