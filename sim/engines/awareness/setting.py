"""Scenarios that share a network, laid out as the kernel and MMCA read them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.memo import memo
from sim.networks import centrality
from sim.networks.graph import Graph
from sim.networks.multiplex import Blueprint, blueprint, build, ranked
from sim.streams import Stream, generator

if TYPE_CHECKING:
    from sim.scenario import Scenario


class Setting(NamedTuple):
    """The layers, and every array that has a row for each person, are in the order that `row` gives."""

    info: Graph
    contact: Graph
    row: NDArray[np.int64]  # [person]
    rates: NDArray  # [rate, lane]
    caution: NDArray  # γ k^-α, [degree class, lane]
    degree_class: NDArray[np.uint32]
    # Confirmation needs further passes over the edges, skipped where no lane uses it.
    confirms_news: bool
    confirms_caution: bool
    immunity: bool


def has_immunity(scenario: "Scenario") -> bool:
    return scenario.get("disease") == "sir"


def caution(scenario: "Scenario", degrees: NDArray[np.int64]) -> NDArray[np.float64]:
    """γ k^-α: the share of the risk that an aware person with k contacts keeps (Nie's β^A / β^U)."""
    return scenario.gamma * np.maximum(degrees, 1.0) ** -scenario.get("alpha", 0)


@memo(10)
def _arranged(plan: Blueprint) -> tuple[Graph, Graph, NDArray, NDArray, NDArray]:
    """Both layers renumbered, each person's row, each row's degree class, and the classes' degrees.

    With equal degrees side by side, the processor can predict where each loop over neighbours ends. Sorting only
    within blocks keeps the neighbours on a ring or a lattice close in memory.
    """
    layers = build(plan)
    order = np.lexsort([layers.contact.degrees, layers.info.degrees, np.arange(plan.n) // 16_384])
    row = np.argsort(order)
    degrees, degree_class = np.unique(layers.contact.degrees[order], return_inverse=True)
    return layers.info.renumbered(order), layers.contact.renumbered(order), row, degree_class.astype(np.uint32), degrees


def lay_out(scenarios: Sequence["Scenario"], rate_keys: Sequence[str], dtype: type = np.float32) -> Setting:
    info, contact, row, degree_class, degrees = _arranged(blueprint(scenarios[0]))
    rates: NDArray = np.array([[scenario.get(key, 0) for scenario in scenarios] for key in rate_keys], dtype)
    return Setting(
        info,
        contact,
        row,
        rates,
        np.column_stack([caution(scenario, degrees) for scenario in scenarios]).astype(dtype),
        degree_class,
        any(scenario.get("theta_a") or scenario.get("theta_b") for scenario in scenarios),
        any(scenario.get("alpha_a") or scenario.get("alpha_b") for scenario in scenarios),
        has_immunity(scenarios[0]),
    )


def ignorers(scenario: "Scenario") -> NDArray[np.int64]:
    """The Ω people. They depend on `network_seed` alone, so all runs and the theory have the same ones."""
    count = round(scenario.get("omega", 0) * scenario.n)
    return _omega_order(blueprint(scenario), scenario.omega_by)[:count] if count else np.empty(0, np.int64)


def listeners(scenario: "Scenario") -> NDArray[np.float64]:
    """1 for everybody who can become aware, 0 for Ω people."""
    listens = np.ones(scenario.n)
    listens[ignorers(scenario)] = 0
    return listens


@memo(8)
def _omega_order(plan: Blueprint, strategy: str) -> NDArray[np.int64]:
    measure, _, end = strategy.partition("_")
    scores = _scores(plan, measure)
    return ranked(-scores if end == "high" else scores, generator(plan.seed, Stream.OMEGA))


@memo(4)
def _scores(plan: Blueprint, measure: str) -> NDArray:
    info = build(plan).info
    match measure:
        case "degree":
            return info.degrees
        case "betweenness":
            # Rounding keeps true ties tied, whatever the order of summation.
            return centrality.betweenness(info, generator(plan.seed, Stream.SAMPLING)).round(6)
        case "clustering":
            return centrality.clustering(info)
    return np.zeros(plan.n)
