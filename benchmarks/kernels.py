"""Our kernels beside the peers: CPU time on one core, per run, on the same graphs."""

import json
import random
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.report import Report, collected, verdict
from sim import Scenario
from sim.links.parsing import open_link
from sim.scenario import face_of
from tests.harness import plain
from tests.harness.inside import engine, network, setup

REPEATS, RUNS, ROUNDS = 15, 32, 5
_PEERS = str(Path(sys.prefix, "peers", "bin", "python"))
# Peer → its name, the Python that has it, and how many runs it gets.
_SETUPS = {
    "graph_tool": ("graph-tool", "/usr/bin/python3", 32),
    "ndlib": ("NDlib", _PEERS, 3),
    "eon_sir": ("EoN `fast_SIR`", _PEERS, 16),
    "eon_awareness": ("EoN `fast_simple_contagion`", _PEERS, 12),
    "numpy_sparse": ("NumPy and SciPy", sys.executable, 12),
}
# Continuous time differs from whole steps by about the size of the rates, beyond sampling error.
_CONTINUOUS_GAP = 0.02

_TWO_BA = Scenario("sandbox", n=10_000, info_k=6, lambda_=0.24, delta=0.6, beta=0.3, mu=0.6, infected=0.1, steps=200)
_SLOW_RATES = {"n": 1000, "lambda": 0.05, "delta": 0.02, "beta": 0.02, "gamma": 0.5, "mu": 0.03, "infected": 0.2}
# Cut off before the outbreak with no alarm ends, so that both take the same steps.
_WAVES = face_of(open_link("preset=weitz-waves&alarm=0&steps=100").scenario)
_CASES: list[tuple[str, Scenario, dict[str, int | None]]] = [
    ("SIS on BA", _TWO_BA.replace(gamma=1), {"graph_tool": 45, "ndlib": None}),
    ("SIR on WS", Scenario("omega", omega=0, gamma=1, steps=1000), {"graph_tool": 5, "eon_sir": None}),
    ("Awareness and SIS, N = 1,000", _TWO_BA.replace(**_SLOW_RATES, steps=500), {"eon_awareness": 300}),
    ("Two-layer SIS", _TWO_BA.replace(gamma=0.5), {"numpy_sparse": 70}),
]


def _size(series: dict[str, NDArray]) -> NDArray:
    return series.get("recovered", series["infected"])[..., -1]


def ours(scenario: Scenario) -> tuple[float, NDArray]:
    """Through the engine, as the dashboard calls it. Only the drawing of first cases, which it keeps, is left out."""
    runs, seconds = [(setup(scenario), run) for run in range(RUNS)], []
    for _ in range(REPEATS + 1):
        began = time.process_time()
        series = engine(scenario).simulate(runs).series
        seconds.append((time.process_time() - began) / RUNS)
    return float(np.median(seconds[1:])), _size(series)


def _peer(name: str, scenario: Scenario) -> NDArray | None:
    _, python, runs = _SETUPS[name]
    if not Path(python).exists():
        return None
    layers = network(scenario)
    edges = {"info": layers.info.edges().tolist(), "contact": layers.contact.edges().tolist()}
    case = json.dumps(scenario.to_dict() | edges | {"disease": scenario.get("disease")})
    command = [python, "-P", "-W", "ignore", str(Path(__file__).with_name("peers.py")), name, str(runs)]
    measured = json.loads(subprocess.run(command, input=case, stdout=subprocess.PIPE, text=True, check=True).stdout)
    return None if measured is None else np.array(measured)


def _typical_round(name: str, scenario: Scenario, count: int) -> tuple[tuple[float, NDArray], NDArray | None]:
    """Ours and the peer take turns, as a shared machine's speed drifts. The round with the median ratio counts."""
    rounds = [(ours(scenario), _peer(name, scenario)) for _ in range(count)]
    rounds.sort(key=lambda each: 0 if each[1] is None else np.median(each[1][:, 0]) / each[0][0])
    return rounds[count // 2]


def _plain(scenario: Scenario) -> NDArray:
    layers, rng, measured = network(scenario), random.Random(1), []
    lists = [plain.neighbour_lists(layer) for layer in (layers.info, layers.contact) if layer.edge_count]
    run: Callable = getattr(plain, scenario.model)
    for _ in range(4):
        began = time.process_time()
        outcome = _size(run(scenario, *lists, rng))
        measured.append([time.process_time() - began, outcome])
    return np.array(measured)


def _row(work: str, own: tuple[float, NDArray], peer: str, measured: NDArray | None, target: int | None) -> list[str]:
    seconds, sizes = own
    if measured is None:
        return [work, peer, f"{1000 * seconds:.2f} ms; the peer is not installed", "", "", ""]
    peer_seconds, peer_size = np.median(measured[:, 0]), measured[:, 1].mean()
    error = sizes.std(ddof=1) * np.sqrt(1 / len(sizes) + 1 / len(measured))
    if abs(sizes.mean() - peer_size) > 4 * error + _CONTINUOUS_GAP * peer.startswith("EoN"):
        raise SystemExit(f"{work}: we get {sizes.mean():.4f} and {peer} gets {peer_size:.4f}, so times mean nothing.")
    ratio = peer_seconds / seconds
    goal = verdict(f"{target}×", ratio >= target) if target else ""
    times = f"{1000 * seconds:.2f} / {1000 * peer_seconds:,.0f} ms"
    return [work, peer, times, f"{sizes.mean():.3f} / {peer_size:.3f}", f"{ratio:,.1f}×", goal]


def _rows() -> Iterator[list[str]]:
    for work, scenario, peers in _CASES:
        for name, target in peers.items():
            own, measured = _typical_round(name, scenario, ROUNDS if target else 1)
            yield _row(work, own, _SETUPS[name][0], measured, target)
    without = _CASES[-1][1]
    bare, full = ours(without)[0], ours(without.replace(theta_a=1, theta_b=1, alpha_a=1, alpha_b=1))[0]
    cost = ["ours, without them", f"{1000 * full:.2f} / {1000 * bare:.2f} ms", "", f"{full / bare:.1f}× the cost"]
    yield ["With all of Chen's mechanisms", *cost, verdict("at most 3×", full / bare <= 3)]
    for name, calm in ("SIR", _WAVES), ("two-layer SIS", without):
        plain_cost, alarmed = ours(calm)[0], ours(calm.replace(alarm=30, alarm_delay=10))[0]
        times, ratio = f"{1000 * alarmed:.2f} / {1000 * plain_cost:.2f} ms", alarmed / plain_cost
        cost = ["ours, without one", times, "", f"{ratio:.1f}× the cost"]
        yield [f"With an alarm, in {name}", *cost, verdict("at most 2.5×", ratio <= 2.5)]
    for model in "mobility", "adoption":
        yield _row(f"`{model}`", ours(Scenario(model)), "plain version", _plain(Scenario(model)), None)
    omega = engine(Scenario("omega"))
    lanes = omega.theory_batch_size
    alone, together = (_least(partial(omega.theory, [omega.setup] * count)) for count in (1, lanes))
    times = f"{1000 * together / lanes:.1f} / {1000 * alone:.0f} ms"
    yield [
        f"MMCA of `omega`, one of {lanes} in lanes",
        "solved alone",
        times,
        "",
        f"{alone * lanes / together:.1f}×",
        "",
    ]
    for what, solve, most in (
        ("curve", omega.refined, 8),
        ("threshold and R₀", partial(omega.growth, True), 1),
        ("threshold alone, as in a move", partial(omega.growth, False), 1),
    ):
        seconds = _least(solve)
        cost = [f"{1000 * seconds:.0f} / {1000 * alone:.0f} ms", "", f"{seconds / alone:.1f}× the cost"]
        yield [f"`omega`'s refined {what}", "its MMCA", *cost, verdict(f"at most {most}×", seconds <= most * alone)]


def _least(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))


def measure() -> Report:
    return collected(["Work", "Peer"], ["time, ours / peer's", "Outcome", "Ratio", "Target"], _rows())
