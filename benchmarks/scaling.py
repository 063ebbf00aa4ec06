"""How cost grows with the number of people, and how well sampled betweenness ranks them."""

import os
import subprocess
import time
import tracemalloc
from collections.abc import Iterator

import numpy as np

import sim
from benchmarks.report import Report, collected, verdict
from sim.engines.awareness.layout import ignorers
from sim.networks.centrality import betweenness_from
from tests.harness.inside import network, setup
from tests.harness.server import FOREWARN


def _cost(model: str, n: int) -> tuple[float, int]:
    """CPU seconds and peak allocation of a whole run. A new network seed each time defeats the caches."""
    seconds = []
    for seed in range(3):
        began = time.process_time()
        sim.run(sim.Scenario(model, n=n, network_seed=10 + seed))
        seconds.append(time.process_time() - began)
    tracemalloc.start()
    sim.run(sim.Scenario(model, n=n, network_seed=20))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return float(np.median(seconds)), peak


def _rows() -> Iterator[list[str]]:
    for model in "omega", "response", "confirmation", "mobility", "adoption":
        longer, larger = np.divide(_cost(model, 100_000), _cost(model, 10_000))
        growth = f"{longer:.1f}×", f"{larger:.1f}×", verdict("15×", max(longer, larger) <= 15)
        yield [f"`{model}`, from 10,000 to 100,000 people", *growth]
    began, child = time.monotonic(), subprocess.Popen([*FOREWARN, "run", "n=1000000"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    gigabytes = usage.ru_maxrss * 1024 / 1e9
    cost = f"{time.monotonic() - began:.0f} s", f"{gigabytes:.2f} GB", verdict("4 GB", status == 0 and gigabytes < 4)
    yield ["`forewarn run n=1000000`", *cost]


def _betweenness_overlap() -> str:
    scenario = sim.Scenario("omega")
    order = np.argsort(betweenness_from(network(scenario).info, np.arange(scenario.n)))
    shares = []
    for end, exact in ("high", order[::-1]), ("low", order):
        chosen = ignorers(setup(scenario.replace(omega_by=f"betweenness_{end}")))
        shares.append(np.isin(chosen, exact[: len(chosen)]).mean())
    return (
        f"At the defaults of `omega`, sampled betweenness picks {shares[0]:.0%} of the exact top fifth, "
        f"and {shares[1]:.0%} of the exact bottom fifth."
    )


def measure() -> Report:
    return collected(["What"], ["time", "Memory", "Target"], _rows(), _betweenness_overlap())
