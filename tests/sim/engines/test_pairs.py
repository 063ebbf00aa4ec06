"""The refined theory against closed forms, an exact chain, its own threshold and the simulation."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim import Scenario
from sim.engines.awareness.pairs import curves, edges
from sim.scenario import face_of
from tests.harness import plain
from tests.harness.inside import engine, network, setup
from tests.harness.plain import EVERYTHING
from tests.harness.scenarios import AWARENESS_MODELS, drawn
from tests.harness.stats import Z, assert_mean, error, samples

# Single precision, and the tolerance to which R₀ is iterated.
SINGLE, ITERATED = 2e-5, 2e-3


def series(s):
    return {state: rows[0] for state, rows in engine(s).refined().series.items()}


def regular(k, n=600, seed=1):
    """Bipartite, so that it has no triangles."""
    pairs = nx.random_regular_graph(k, n // 2, seed).edges
    return nx.Graph([edge for a, b in pairs for edge in ((2 * a, 2 * b + 1), (2 * b, 2 * a + 1))])


@pytest.mark.parametrize(("k", "mu", "beta"), [(3, 0.3, 0.1), (4, 0.06, 0.2), (7, 1, 0.6), (5, 0.5, 0.001)])
def test_the_closed_forms_of_sir_on_a_regular_layer(k, mu, beta):
    s = Scenario("sandbox", disease="sir", gamma=1, mu=mu, beta=beta, runs=1).with_networks(contact=regular(k))
    refined = sim.run(s).refined
    assert refined.beta_c == refined.beta_c_before_news == pytest.approx(mu / (k - 2 + mu), rel=ITERATED)
    # Below its lowest solved value, R₀ is continued in proportion to β.
    assert refined.r0 == pytest.approx((k - 1) * beta / (beta + mu - beta * mu), rel=ITERATED if beta > 0.01 else 0.01)


def test_when_everybody_is_aware_care_divides_beta():
    s = Scenario("sandbox", disease="sir", gamma=0.4, media=1, mu=0.2, runs=1).with_networks(contact=regular(4))
    refined = sim.run(s).refined
    assert (refined.beta_c_before_news, refined.beta_c) == pytest.approx((0.2 / 2.2, 0.2 / 2.2 / 0.4), rel=ITERATED)


def test_without_triangles_r0_is_the_non_backtracking_eigenvalue():
    layer = nx.bipartite.random_graph(25, 20, 0.2, seed=2)
    arrows = [*layer.edges, *((b, a) for a, b in layer.edges)]
    matrix = np.array([[b == c and a != d for c, d in arrows] for a, b in arrows], float)
    s = Scenario("sandbox", disease="sir", gamma=1, beta=0.3, mu=0.5, runs=1).with_networks(contact=layer)
    assert sim.run(s).refined.r0 == pytest.approx(0.3 / 0.65 * np.linalg.eigvals(matrix).real.max(), rel=ITERATED)


def generations(s, last, runs):
    """The cases in each generation of plainly simulated outbreaks, as [run, generation]."""
    contacts, rng = plain.neighbour_lists(network(s).contact), random.Random(1)
    return np.array([plain.generations(contacts, s.beta, s.mu, s.disease == "sir", last, rng) for _ in range(runs)])


def r0_before_the_news(s):
    return engine(s.replace(gamma=1)).growth(True).r0(s.beta)


def on(layer, **values):
    return Scenario("sandbox", **{"disease": "sir", "gamma": 1, "mu": 0.5} | values).with_networks(contact=layer)


@pytest.mark.parametrize(
    ("s", "first", "last"),
    [
        (Scenario("sandbox", disease="sir", n=1000, contact_net="ba", contact_k=2, beta=0.5, mu=0.5), 1, 6),
        (on(nx.star_graph(30), beta=0.2), 1, 2),
        (on(nx.path_graph(30), beta=0.6), 1, 2),
        (on(nx.balanced_tree(3, 3), beta=0.7), 1, 3),
        (on(nx.complete_graph(10), beta=1), 0, 1),
        (on(nx.caveman_graph(4, 15), beta=1), 0, 1),
    ],
)
def test_where_a_network_runs_out_of_people_r0_is_the_mean_growth_until_then(s, first, last):
    sizes = generations(s, last, 1500)
    assert_mean(sizes[:, last] - r0_before_the_news(s) ** (last - first) * sizes[:, first], 0, rounding=1e-9)


@pytest.mark.parametrize(
    "s",
    [
        on(nx.karate_club_graph(), beta=0.3),
        on(nx.windmill_graph(8, 3), beta=0.6),
        on(nx.florentine_families_graph(), beta=0.6),
        on(nx.gnp_random_graph(30, 0.15, seed=1), beta=0.3),
        on(nx.disjoint_union(nx.barabasi_albert_graph(200, 1, seed=1), nx.cycle_graph(4)), beta=0.7),
        on(regular(4, 2000), disease="sis", beta=0.8, mu=0.3),
    ],
)
def test_r0_lies_among_the_growths_of_the_first_generations(s):
    sizes = generations(s, 4, 400)
    growths = sizes[:, 1:].mean(axis=0) / sizes[:, :-1].mean(axis=0)
    errors = error(sizes[:, 1:] - growths * sizes[:, :-1]) / sizes[:, :-1].mean(axis=0)
    assert (growths - Z * errors).min() < r0_before_the_news(s) < (growths + Z * errors).max()


def test_a_tree_has_a_threshold_and_early_cases_cause_two_to_four_more():
    s = Scenario.from_link("model=omega&n=1000&contact_net=ba&contact_k=2&beta=0.5")
    assert 2 < r0_before_the_news(s) < 4
    assert engine(s).growth(False).beta_c == pytest.approx(engine(s).growth(True).beta_c, rel=ITERATED)
    assert engine(s).growth(False).beta_c < s.beta


def test_people_who_alone_take_no_care_can_be_a_forest():
    """Everybody else is safe, so an ignorer infects the other ignorers among their three further contacts."""
    s = on(regular(4, 4000), gamma=0, media=1, omega=0.2, beta=1)
    assert engine(s).growth(True).r0(1) == pytest.approx(3 * 0.2, abs=Z * (3 * 0.2 * 0.8 / (0.2 * s.n)) ** 0.5)


@pytest.mark.parametrize("disease", ["sis", "sir"])
def test_if_nobody_recovers_a_case_infects_every_other_contact_and_the_threshold_is_zero(disease):
    s = Scenario("sandbox", disease=disease, n=900, contact_net="square", mu=0, gamma=1, runs=1, steps=1)
    for beta, r0 in (0, 0), (0.001, 3), (s.beta, 3), (1, 3):
        refined = sim.run(s.replace(beta=beta)).refined
        assert (refined.beta_c, refined.beta_c_before_news, refined.r0) == (0, 0, pytest.approx(r0, rel=ITERATED))


@pytest.mark.parametrize("mu", [0.001, 0.05, 1])
def test_reinfection_does_not_lift_r0_above_the_number_of_contacts(mu):
    assert 3 < r0_before_the_news(Scenario("sandbox", n=900, contact_net="square", mu=mu, beta=1)) <= 4


def test_sir_on_a_tree_is_the_exact_chain():
    tree, beta, mu, first, steps = nx.Graph([(0, 1), (1, 2), (1, 3), (3, 4)]), 0.45, 0.3, 0.2, 10
    chances = {
        state: np.prod([first if own == "I" else 1 - first for own in state])
        for state in itertools.product("SI", repeat=5)
    }
    expected = []
    for _ in range(steps + 1):
        expected.append([sum(p * state.count(mark) for state, p in chances.items()) / 5 for mark in "IR"])
        following = {}
        for state, p in chances.items():
            escapes = [(1 - beta) ** sum(state[j] == "I" for j in tree[i]) for i in range(5)]
            moves = [
                {"S": {"S": q, "I": 1 - q}, "I": {"I": 1 - mu, "R": mu}, "R": {"R": 1}}[own]
                for own, q in zip(state, escapes, strict=True)
            ]
            for target in itertools.product(*moves):
                chance = np.prod([move[own] for move, own in zip(moves, target, strict=True)])
                following[target] = following.get(target, 0) + p * chance
        chances = following
    s = Scenario("sandbox", disease="sir", gamma=1, lambda_=0, beta=beta, mu=mu, infected=first, steps=steps)
    found = series(s.with_networks(info=tree, contact=tree))
    assert np.transpose([found["infected"], found["recovered"]]) == pytest.approx(np.array(expected), abs=SINGLE)


@pytest.mark.parametrize("disease", ["sis", "sir"])
def test_couples_who_are_friends_and_contacts_are_followed_exactly(disease):
    """Hearing from somebody and catching it from them go together. With one neighbour, nothing is left to close."""
    couples = nx.Graph((i, i + 2000) for i in range(2000))
    rates = {"beta": 0.6, "mu": 0.2, "lambda": 0.5, "delta": 0.4, "gamma": 0.1, "media": 0.05}
    s = Scenario("sandbox", **rates, disease=disease, infected=0.3, steps=6, runs=64)
    s = s.with_networks(info=couples, contact=couples)
    size = "steady_infected" if disease == "sis" else "ever_infected"
    assert_mean(samples(s, size)[0], sim.run(s).refined.summary[size], rounding=1 / s.n)


def test_news_along_the_contacts_protects_more_than_news_beside_them():
    layer = regular(6, 2000)
    s = Scenario("sandbox", disease="sir", beta=0.06, mu=0.1, gamma=0, lambda_=0.15, delta=1, steps=600)
    shared, apart = (sim.run(s.with_networks(info=info, contact=layer)) for info in (layer, regular(6, 2000, seed=2)))
    for source in "simulation", "refined":
        assert getattr(shared, source).summary["ever_infected"] < getattr(apart, source).summary["ever_infected"]
    assert shared.refined.beta_c > apart.refined.beta_c


@pytest.mark.parametrize(
    "changes",
    [
        {"disease": "sis"},
        {"disease": "sir"},
        {"disease": "sis", "contact_net": "ws"},
        {"disease": "sir", "contact_net": "ws"},
        {"disease": "sir", "contact_net": "triangular", "gamma": 1},
        {"disease": "sis"} | EVERYTHING,
    ],
)
def test_a_trace_fades_just_below_the_threshold_and_grows_just_above(changes):
    """The curves step through time, and the threshold goes by generations: two separate derivations."""
    s = Scenario("sandbox", **{"contact_net": "er", "media": 0.1, "mu": 0.3} | changes, n=900, steps=100, runs=1)
    beta_c = sim.run(s).refined.beta_c

    def growth(factor):
        solved, totals = setup(s.replace(beta=factor * beta_c)), []
        pairs = curves.start(solved, edges.edges_of(solved.network), 1e-7)
        for _ in range(120):
            totals.append(curves.advance(solved, edges.edges_of(solved.network), pairs)[1])
        return totals[-1] / totals[-30]

    # They settle a triangle's disagreement differently, which shows where every edge lies in two.
    assert growth(0.9 if s.contact_net == "triangular" else 0.95) < 1 < growth(1.05)


@pytest.mark.parametrize(
    ("link", "size", "peak", "step"),
    [
        ("model=omega", 0.943, 0.286, 61),
        ("model=omega&contact_net=er", 0.918, 0.477, 28),
        ("model=sandbox&disease=sir", 0.640, 0.190, 11),
    ],
)
def test_the_values_of_a_plain_transcription_on_the_same_networks(link, size, peak, step):
    found = series(Scenario.from_link(link))
    assert (1 - found["susceptible"][-1], found["infected"].max()) == pytest.approx((size, peak), abs=0.0005 + SINGLE)
    assert found["infected"].argmax() == step


@pytest.mark.parametrize("key", ["theta_a", "theta_b", "alpha_a", "alpha_b", "alpha", "media", "omega"])
def test_each_mechanism_moves_the_theory_as_it_moves_the_simulation(key):
    s = Scenario("sandbox", n=2000, contact_net="er", beta=0.15, gamma=0.2, infected=0.2, steps=80)
    results = sim.run(s), sim.run(s.replace(**{key: {"theta_a": 3, "theta_b": 3, "media": 0.3}.get(key, 0.7)}))
    simulated, solved = (
        np.diff([getattr(r, source).summary["steady_infected"] for r in results])
        for source in ("simulation", "refined")
    )
    # An approximation has no standard error. This tells a mechanism that is there from one left out or doubled.
    assert 0.75 < solved / simulated < 1.33


@given(
    st.sampled_from(AWARENESS_MODELS),
    st.integers(0, 999),
    st.sampled_from([0, 0.1, 1]),
    st.sampled_from([{}, {"beta": 1}, {"mu": 0}, {"beta": 1, "mu": 1, "lambda": 1}]),
)
def test_any_scenario_gives_shares_and_an_r0_that_is_one_at_its_threshold(model, seed, infected, extreme):
    s = face_of(drawn(model, seed, n=49, steps=30, runs=1, infected=infected, **extreme))
    refined = sim.run(s).refined
    assert all(((row > -SINGLE) & (row < 1 + SINGLE)).all() for row in refined.series.values())
    assert 0 <= refined.r0 < np.inf
    if refined.beta_c:
        assert engine(s).growth(True).r0(refined.beta_c) == pytest.approx(1, abs=ITERATED)


def test_past_its_limits_there_is_no_refined_theory(monkeypatch):
    assert sim.run(Scenario("sandbox", n=400, contact_net="er", contact_k=200, steps=1, runs=1)).refined is None
    monkeypatch.setattr(edges, "MAX_EDGES", 99)
    assert sim.run(Scenario("sandbox", n=51, runs=1)).refined is None


@pytest.mark.parametrize("model", ["mobility", "adoption"])
def test_the_other_engines_have_no_pair_theory(model):
    assert sim.run(Scenario(model, n=100, runs=1)).refined is None


@pytest.mark.parametrize("changes", [{"information": False}, {"innovation": 0.01}, {"relay": True, "beta": 0.9}])
def test_the_well_mixed_curve_of_adoption_fits_its_rules(changes):
    values = {"n": 4000, "contact_net": "er", "contact_k": 300, "info_net": "er", "info_k": 100, "infected": 0.01}
    s = Scenario("adoption", **values | {"beta": 0.18, "imitation": 0, "innovation": 0.005} | changes)
    # Each person's rivals and friends are finite, which counts for about one part in their number.
    assert_mean(samples(s, "ever_infected")[0], series(s)["recovered"][-1], rounding=1 / 100)
