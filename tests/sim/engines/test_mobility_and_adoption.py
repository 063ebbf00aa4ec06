import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import sim
from sim import Scenario
from sim.engines.mobility import space
from sim.scenario import record_of
from tests.harness import plain
from tests.harness.inside import engine, network
from tests.harness.stats import assert_mean, assert_same_mean, histories


@given(n=st.integers(1, 150), reach=st.floats(0.001, 0.9), side=st.floats(0.5, 40), seed=st.integers(0, 999))
@example(n=100, reach=1 / 3, side=9.0, seed=0)
@example(n=100, reach=0.34, side=9.0, seed=0)
@example(n=100, reach=0.51, side=9.0, seed=0)
def test_the_cell_list_finds_exactly_the_pairs_of_brute_force(n, reach, side, seed):
    places = np.random.default_rng(seed).random((n, 2)) * side
    expected = np.argwhere(np.triu(plain.distances(places, side) <= reach * side, 1))
    assert sorted(space.pairs_within(places, side, reach * side).tolist()) == expected.tolist()


def test_the_cell_list_reaches_across_edges_and_corners():
    places = np.array([[0.1, 5], [9.9, 5], [0.1, 0.1], [9.9, 9.9], [5, 5.0]])
    assert sorted(space.pairs_within(places, 10.0, 0.5).tolist()) == [[0, 1], [2, 3]]


@pytest.mark.parametrize("jump_to", ["stride", "anywhere"])
def test_mobility_agrees_with_the_plain_version(jump_to):
    rules = {"beta": 0.3, "tau": 4, "lambda": 0.3, "vaccinate": 0.3, "shrink": 0.5, "jump": 0.2, "speed": 0.06}
    s = Scenario("mobility", **rules, jump_to=jump_to, n=70, infected=0.1, steps=15, runs=2000)
    friends, rng = plain.neighbour_lists(network(s).info), random.Random(1)
    slow, fast = [plain.mobility(s, friends, rng) for _ in range(400)], histories(s)
    for state in slow[0]:
        assert_same_mean(fast.series[state], np.array([run[state] for run in slow]))


@pytest.mark.parametrize(
    "changes", [{}, {"relay": True}, {"information": False}, {"contact_net": "er", "contact_k": 2}]
)
def test_adoption_agrees_with_the_plain_version(changes):
    s = Scenario("adoption", **changes, n=64, info_k=6, beta=0.8, innovation=0.1, infected=0.03, steps=15, runs=3000)
    layers, rng = network(s), random.Random(1)
    lists = plain.neighbour_lists(layers.info), plain.neighbour_lists(layers.contact)
    slow, fast = [plain.adoption(s, *lists, rng) for _ in range(600)], histories(s)
    for state in slow[0]:
        assert_same_mean(fast.series[state], np.array([run[state] for run in slow]))


def test_an_illness_lasts_exactly_tau_steps():
    infected = sim.run(Scenario("mobility", beta=0, tau=7, runs=2)).simulation.series["infected"]
    assert infected[:9].tolist() == [0.02] * 7 + [0, 0]


def test_contacts_gathered_in_one_step_are_pi_r_squared_rho():
    s = Scenario("mobility", tau=1, radius=1.5, density=0.5, steps=1, runs=64)
    assert_mean(histories(s, ["contact_degree"]).probes["contact_degree"], math.pi * 1.5**2 * 0.5 * 999 / 1000)
    assert sim.run(s).beta_c == pytest.approx(1 / (math.pi * 1.5**2 * 0.5))


def test_gathered_contacts_are_those_of_the_watched_run():
    s = Scenario("mobility", n=16, jump=0.3, tau=20, runs=1)
    film = engine(s).record()
    met = np.any([plain.distances(places, 1) <= film.radii[0, 0] for places in film.positions[:20]], axis=0)
    graph, facts = nx.from_numpy_array(met & ~np.eye(16, dtype=bool)), sim.run(s).network
    assert facts["contact_degree"] == pytest.approx(2 * graph.number_of_edges() / 16)
    assert facts["path_length"] == pytest.approx(nx.average_shortest_path_length(graph))


def test_adoption_has_no_threshold_and_rounds_a_lattice():
    s = Scenario("adoption", n=1000, runs=1)
    assert (s.n, sim.run(s).beta_c) == (1024, None)
    assert "1,024" in record_of(s).notes[0]
