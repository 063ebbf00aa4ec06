"""The peers' side of the benchmark. It runs under each peer's own Python, and so imports nothing of ours.

It reads a case as JSON from standard input, and prints the CPU seconds and the outcome of each run.
Building the graph is never timed.
"""

import json
import random
import sys
import time
from collections.abc import Callable
from typing import Any

try:
    import numpy as np
except ImportError:
    # The system's Python has NumPy only if it has graph-tool.
    print("null")
    sys.exit()

Case = dict[str, Any]
# Takes the first cases, and returns the share infected at the end (SIS) or ever (SIR).
OneRun = Callable[[list[int]], float]


def _networkx(case: Case, layer: str = "contact") -> Any:
    import networkx

    graph = networkx.empty_graph(case["n"])
    graph.add_edges_from(case[layer])
    return graph


def graph_tool(case: Case) -> OneRun:
    import graph_tool.all as gt

    gt.openmp_set_num_threads(1)
    gt.seed_rng(1)
    graph, sir = gt.Graph(directed=False), case["disease"] == "sir"
    graph.add_vertex(case["n"])
    graph.add_edge_list(case["contact"])

    def run(first: list[int]) -> float:
        start = graph.new_vp("int32_t")
        start.a[first] = 1
        state = (gt.SIRState if sir else gt.SISState)(graph, beta=case["beta"], gamma=case["mu"], s=start)
        for _ in range(case["steps"] // 10):
            state.iterate_sync(niter=10)
            if sir and not (state.get_state().a == 1).any():
                break
        return float(np.mean(state.get_state().a == (2 if sir else 1)))

    return run


def ndlib(case: Case) -> OneRun:
    from ndlib.models import ModelConfig, epidemics

    graph = _networkx(case)

    def run(first: list[int]) -> float:
        model, config = epidemics.SISModel(graph), ModelConfig.Configuration()
        config.add_model_parameter("beta", case["beta"])
        config.add_model_parameter("lambda", case["mu"])
        config.add_model_initial_configuration("Infected", first)
        model.set_initial_status(config)
        return model.iteration_bunch(case["steps"] + 1, node_status=False)[-1]["node_count"][1] / case["n"]

    return run


def eon_sir(case: Case) -> OneRun:
    import EoN

    # This rate gives an edge the same chance of ever passing the infection as whole steps do.
    graph, rate = _networkx(case), case["beta"] / (1 - case["beta"])
    return lambda first: float(EoN.fast_SIR(graph, rate, case["mu"], initial_infecteds=first)[3][-1] / case["n"])


def eon_awareness(case: Case) -> OneRun:
    import EoN
    import networkx

    graph = networkx.compose(_networkx(case, "info"), _networkx(case))
    for layer in "info", "contact":
        networkx.set_edge_attributes(graph, 0, layer)
        networkx.set_edge_attributes(graph, dict.fromkeys(map(tuple, case[layer]), 1), layer)
    alone, induced = networkx.DiGraph(), networkx.DiGraph()
    alone.add_edge("AS", "US", rate=case["delta"])
    alone.add_edge("AI", "AS", rate=case["mu"])
    for source in "AS", "AI":
        induced.add_edge((source, "US"), (source, "AS"), rate=case["lambda"], weight_label="info")
    for target, care in ("US", 1), ("AS", case["gamma"]):
        induced.add_edge(("AI", target), ("AI", "AI"), rate=care * case["beta"], weight_label="contact")

    def run(first: list[int]) -> float:
        start = dict.fromkeys(graph, "US") | dict.fromkeys(first, "AI")
        return float(
            EoN.fast_simple_contagion(graph, alone, induced, start, ["AI"], tmax=case["steps"])[1][-1] / case["n"]
        )

    return run


def numpy_sparse(case: Case) -> OneRun:
    from scipy import sparse

    n, rng = case["n"], np.random.default_rng(1)
    halves = (
        sparse.csr_array((np.ones(len(case[k])), np.transpose(case[k])), shape=(n, n)) for k in ("info", "contact")
    )
    info, contact = (half + half.T for half in halves)

    def run(first: list[int]) -> float:
        infected = np.isin(np.arange(n), first)
        aware = infected.copy()
        for _ in range(case["steps"]):
            aware = rng.random(n) < np.where(aware, 1 - case["delta"], 1 - (1 - case["lambda"]) ** (info @ aware))
            risk = 1 - (1 - case["beta"] * np.where(aware, case["gamma"], 1)) ** (contact @ infected)
            infected = rng.random(n) < np.where(infected, 1 - case["mu"], risk)
            aware |= infected
        return float(infected.mean())

    return run


def main() -> None:
    case, peers = json.load(sys.stdin), (graph_tool, ndlib, eon_sir, eon_awareness, numpy_sparse)
    try:
        run = next(peer for peer in peers if peer.__name__ == sys.argv[1])(case)
    except ImportError:
        print("null")
        return
    rng, measured = random.Random(1), []
    for _ in range(int(sys.argv[2])):
        first, began = rng.sample(range(case["n"]), round(case["infected"] * case["n"])), time.process_time()
        outcome = run(first)
        measured.append([time.process_time() - began, outcome])
    print(json.dumps(measured))


if __name__ == "__main__":
    main()
