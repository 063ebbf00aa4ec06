"""Setups that share a network, laid out as the kernel and MMCA read them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.memo import memo
from sim.base.streams import Stream
from sim.engines.awareness.rules import RATES
from sim.engines.awareness.setup import AwarenessSetup
from sim.networks.graph import Graph
from sim.networks.multiplex import Blueprint, build
from sim.networks.picking import pick_order


class Layout(NamedTuple):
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
    has_alarm: bool


def caution(setup: AwarenessSetup, degrees: NDArray[np.int64]) -> NDArray[np.float64]:
    """γ k^-α: the share of the risk that an aware person with k contacts keeps (Nie's β^A / β^U)."""
    return setup.gamma * np.maximum(degrees, 1.0) ** -setup.alpha


@memo
def arranged(plan: Blueprint) -> tuple[Graph, Graph, NDArray, NDArray, NDArray]:
    """Both layers renumbered, each person's row, each row's degree class, and the classes' degrees.

    With equal degrees side by side, the processor can predict where each loop over neighbours ends. Sorting only
    within blocks keeps the neighbours on a ring or a lattice close in memory.
    """
    layers = build(plan)
    order = np.lexsort([layers.contact.degrees, layers.info.degrees, np.arange(plan.n) // 16_384])
    row = np.argsort(order)
    degrees, degree_class = np.unique(layers.contact.degrees[order], return_inverse=True)
    return layers.info.renumbered(order), layers.contact.renumbered(order), row, degree_class.astype(np.uint32), degrees


def lay_out(setups: Sequence[AwarenessSetup], dtype: type = np.float64) -> Layout:
    info, contact, row, degree_class, degrees = arranged(setups[0].network)
    rates: NDArray = np.array([[getattr(setup, key) for setup in setups] for key in RATES], dtype)
    return Layout(
        info,
        contact,
        row,
        rates,
        np.column_stack([caution(setup, degrees) for setup in setups]).astype(dtype),
        degree_class,
        any(setup.confirms_news for setup in setups),
        any(setup.confirms_caution for setup in setups),
        setups[0].immunity,
        any(setup.alarm for setup in setups),
    )


def ignorers(setup: AwarenessSetup) -> NDArray[np.int64]:
    """The Ω people but for messengers, and the chosen ones. All runs and the theory have the same."""
    count = round(setup.omega * setup.n)
    share = pick_order(setup.network, "info", setup.omega_by, Stream.OMEGA)[:count] if count else np.empty(0, np.int64)
    if setup.ignorers or setup.messengers:
        return np.union1d(np.setdiff1d(share, setup.messengers), np.array(setup.ignorers, np.int64))
    return share


def listeners(setup: AwarenessSetup) -> NDArray[np.float64]:
    """1 for everybody who can become aware, 0 for Ω people."""
    listens = np.ones(setup.n)
    listens[ignorers(setup)] = 0
    return listens
