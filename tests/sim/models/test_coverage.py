"""Vaccinating a share of the people. test_awareness_kernel.py holds the kernel against the plain version."""

import random

import networkx as nx
import numpy as np
import pytest

import sim
from sim import Scenario
from sim.base.errors import InputError
from sim.engines.awareness.layout import ignorers
from sim.models.awareness import COVERAGE_STRATEGIES
from sim.scenario import record_of
from tests.harness import plain
from tests.harness.inside import engine, network, setup
from tests.harness.stats import Z, assert_mean, assert_same_mean


@pytest.mark.parametrize("strategy", COVERAGE_STRATEGIES)
def test_full_coverage_infects_nobody_and_says_that_the_first_cases_are_left(strategy):
    s = Scenario("omega", n=200, beta=1, gamma=1, infected=0.05, coverage=1, coverage_by=strategy, runs=4)
    result = sim.run(s)
    for curves in result.simulation, result.theory, result.refined:
        assert curves.summary["ever_infected"] == pytest.approx(0.05, abs=1e-5)
        assert curves.series["vaccinated"] == pytest.approx(0.95)
    assert record_of(s).notes == ("Everybody is vaccinated but the 10 first cases, ill from the start.",)
    assert not record_of(s.replace(coverage=0.95)).notes


def test_the_vaccinated_add_to_the_chosen_immune_and_pass_over_chosen_first_cases():
    s = Scenario("sandbox", n=100, coverage=0.1, coverage_by="degree_high")
    hubs = setup(s).vaccinated
    chosen = s.replace(immune=[hubs[0] + 1], first_cases=[hubs[1] + 1])
    assert set(setup(chosen).vaccinated) == set(setup(s.replace(coverage=0.12)).vaccinated) - {hubs[1]}
    by_share, by_list = sim.run(s), sim.run(s.replace(coverage=0, immune=hubs + 1))
    for source in "simulation", "theory", "refined":
        assert getattr(by_share, source).summary == getattr(by_list, source).summary
    assert (by_share.beta_c, by_share.refined.r0) == (by_list.beta_c, by_list.refined.r0)


@pytest.mark.parametrize(
    ("measure", "of"),
    [("degree", nx.degree), ("betweenness", nx.betweenness_centrality), ("clustering", nx.clustering)],
)
@pytest.mark.parametrize(("end", "sign"), [("high", 1), ("low", -1)])
def test_a_strategy_ranks_people_among_contacts(measure, of, end, sign):
    s = Scenario("sandbox", n=80, coverage=0.25, coverage_by=f"{measure}_{end}")
    scores = dict(of(nx.Graph(network(s).contact.edges().tolist())))
    signed, exposed = sign * np.array([scores[i] for i in range(s.n)]), setup(s).exposed
    assert (~exposed).sum() == 20
    assert signed[~exposed].min() >= signed[exposed].max() - 1e-9


def test_acquaintances_are_whom_random_people_name():
    layer = nx.barabasi_albert_graph(12, 1, seed=1)
    layer.add_node(12)
    s = Scenario("sandbox", coverage=0.3, coverage_by="acquaintance").with_networks(info=layer, contact=layer)
    contacts, rng = plain.neighbour_lists(network(s).contact), random.Random(1)

    def asked():
        named = set()
        while len(named) < 4:
            named.update(rng.sample(own := rng.choice(contacts), min(1, len(own))))
        return [i in named for i in range(s.n)]

    ours = [~setup(s.replace(network_seed=seed)).exposed for seed in range(400)]
    assert_same_mean(np.array(ours), np.array([asked() for _ in range(2000)]))


def test_random_coverage_is_unrelated_to_who_ignores_the_news():
    s = setup(Scenario("omega", n=2000, omega=0.3, coverage=0.3))
    assert_mean(np.isin(s.vaccinated, ignorers(s)), 0.3)


@pytest.mark.parametrize("coverage", [0.3, 0.6])
def test_random_coverage_raises_the_threshold_as_one_over_the_share_left(coverage):
    s = Scenario("omega", n=10_000, contact_net="er", contact_k=20, gamma=1, mu=1, beta=0.01)
    before, after = (engine(each).growth(True) for each in (s, s.replace(coverage=coverage)))
    # The error of the mean number of contacts among those who are left.
    error = (2 / (s.n * 20 * (1 - coverage) ** 2)) ** 0.5
    assert after.beta_c / before.beta_c == pytest.approx(1 / (1 - coverage), rel=Z * error)
    assert after.r0(s.beta) / before.r0(s.beta) == pytest.approx(1 - coverage, rel=Z * error)


def test_the_outbreak_with_no_care_has_the_same_people_vaccinated():
    record = record_of(Scenario("omega", n=100, coverage=0.2, coverage_by="acquaintance"))
    assert np.array_equal(record.without_awareness().engine.setup.vaccinated, record.engine.setup.vaccinated)


@pytest.mark.parametrize("changes", [{"coverage": 1.1}, {"coverage_by": "age"}, {"model": "mobility", "coverage": 0.5}])
def test_impossible_values_are_refused_by_name(changes):
    with pytest.raises(InputError, match=list(changes)[-1]):
        Scenario(**changes)
