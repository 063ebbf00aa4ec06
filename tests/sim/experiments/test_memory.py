import tracemalloc

import pytest

from sim.base.memo import CACHE
from sim.experiments.batches import finish
from sim.experiments.memory import estimate_memory
from sim.links.parsing import open_link
from sim.links.plans import plan
from sim.warm_up import warm_up

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "link",
    [
        "n=50000&info_k=20&contact_k=20&steps=3",
        "n=100&steps=10000&mu=0.001&runs=64",
        "model=response&n=50000&info_k=16&steps=3",
        "model=mobility&n=200&steps=20000&runs=20",
        "model=mobility&n=4000&tau=200&steps=3&runs=1",
        "model=adoption&n=90000&steps=3&runs=2",
        "model=sandbox&view=watch&n=1000&steps=1000&beta=0.9&mu=0.5&lambda=0.9&delta=0.5",
        "model=confirmation&view=sweep&x=correlation&points=3&n=30000&steps=3",
    ],
)
def test_no_task_takes_more_memory_than_was_set_aside(link):
    opened = open_link(link).checked()
    experiment, peaks = plan(opened), []

    def compute(tasks):
        for task in tasks:
            CACHE.trim(0)
            tracemalloc.start()
            try:
                answer = task()
                peaks.append(tracemalloc.get_traced_memory()[1])
            finally:
                tracemalloc.stop()
            yield answer

    warm_up()
    finish(experiment.stream(compute))
    assert max(peaks) <= estimate_memory(experiment, opened.scenario).task <= 10 * max(peaks)
