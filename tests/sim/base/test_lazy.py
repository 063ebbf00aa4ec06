import threading
from concurrent.futures import ThreadPoolExecutor

from sim.base.lazy import cached_property


def test_two_instances_compute_at_the_same_time_and_each_only_once():
    both_inside = threading.Barrier(2, timeout=30)

    class Slow:
        @cached_property
        def place(self):
            return both_inside.wait()

    pair = Slow(), Slow()
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda each: each.place, pair))
    assert sorted(places) == [0, 1]
    assert [each.place for each in pair] == places
