"""The order in which a strategy picks people: to ignore the news, or to be vaccinated."""

import numpy as np
from numpy.typing import NDArray

from sim.base.memo import memo
from sim.base.streams import Stream, generator
from sim.networks import centrality
from sim.networks.graph import Graph
from sim.networks.multiplex import Blueprint, build, ranked


@memo
def pick_order(plan: Blueprint, layer: str, strategy: str, stream: Stream) -> NDArray[np.int64]:
    """Everybody, the first pick first. Each use has a random stream of its own, so that their picks are unrelated."""
    rng = generator(plan.seed, stream)
    if strategy == "acquaintance":
        return ranked(_times_to_be_named(getattr(build(plan), layer), rng), rng)
    measure, _, end = strategy.partition("_")
    scores = _scores(plan, layer, measure)
    return ranked(-scores if end == "high" else scores, rng)


def _times_to_be_named(layer: Graph, rng: np.random.Generator) -> NDArray[np.float64]:
    """Random people each name a random neighbour, again and again. Nobody ever names the isolated.

    So j is named at the rate Σ 1 / k_i over its neighbours i, and first after an exponential wait.
    """
    rates = layer.matrix() @ (1 / np.maximum(layer.degrees, 1))
    return np.divide(rng.exponential(size=layer.n), rates, out=np.full(layer.n, np.inf), where=rates > 0)


@memo
def _scores(plan: Blueprint, layer: str, measure: str) -> NDArray:
    graph: Graph = getattr(build(plan), layer)
    match measure:
        case "degree":
            return graph.degrees
        case "betweenness":
            # Rounding keeps true ties tied, whatever the order of summation.
            return centrality.betweenness(graph, generator(plan.seed, Stream.SAMPLING)).round(6)
        case "clustering":
            return centrality.clustering(graph)
    return np.zeros(plan.n)
