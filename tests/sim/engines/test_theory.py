from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import sim
from sim import Scenario
from sim.engines.awareness import effective_degree, mmca, spectral
from sim.engines.awareness.engine import AwarenessEngine
from sim.engines.awareness.layout import listeners
from tests.harness.inside import engine, network, setup
from tests.harness.plain import EVERYTHING
from tests.harness.stats import assert_mean, samples


def matrix_mmca(s):
    """Chen's Eqs. 3–8 and Feng's Eqs. 1–2 with dense matrices."""
    a, b = (layer.matrix().toarray() for layer in (network(s).info, network(s).contact))
    listens, rows = listeners(setup(s)), []
    ill = np.full(s.n, round(s.infected * s.n) / s.n)
    p_us, p_as, p_ur, p_ar = 1 - ill, 0 * ill, 0 * ill, 0 * ill
    for _ in range(s.steps + 1):
        aware = p_as + p_ar + ill * listens
        rows.append([aware.mean(), ill.mean()])
        omega_a, omega_b, nu_a, nu_b = (m @ p / np.maximum(m.sum(1), 1) for p in (ill, aware) for m in (a, b))
        rate = np.minimum(1, s["lambda"] * (1 + s.theta_a * omega_a) * (1 + s.theta_b * omega_b))
        care = s.gamma * np.maximum(b.sum(1), 1) ** -s.alpha * (1 - s.alpha_a * nu_a) * (1 - s.alpha_b * nu_b)
        r = 1 - listens * (1 - (1 - s.media) * (1 - a * aware * rate[:, None]).prod(1))
        d = 1 - listens * (1 - s.delta * (1 - s.media))
        q_u, q_a = (1 - b * ill * s.beta).prod(1), (1 - b * ill * s.beta * care[:, None]).prod(1)
        unaware, knowing = p_us * r + p_as * d, p_us * (1 - r) + p_as * (1 - d)
        p_ur, p_ar = p_ur * r + (p_ar + ill * s.mu) * d, p_ur * (1 - r) + (p_ar + ill * s.mu) * (1 - d)
        p_us, p_as, ill = unaware * q_u, knowing * q_a, ill * (1 - s.mu) + unaware * (1 - q_u) + knowing * (1 - q_a)
        if s.disease == "sis":
            p_us, p_as, p_ur, p_ar = p_us + p_ur, p_as + p_ar, 0 * ill, 0 * ill
    return np.transpose(rows)


@pytest.mark.parametrize("disease", ["sis", "sir"])
def test_mmca_is_the_papers_equations_alone_and_in_lanes(disease):
    s = Scenario("sandbox", **EVERYTHING, disease=disease, n=80, infected=0.1, steps=12)
    expected = matrix_mmca(s)
    for solved, precision in (mmca.solve([setup(s)]), 1e-9), (mmca.solve([setup(s.replace(beta=0.1)), setup(s)]), 1e-5):
        assert [solved.series[state][-1] for state in ("aware", "infected")] == pytest.approx(expected, abs=precision)


@pytest.mark.parametrize(("kind", "k"), [("square", 4), ("triangular", 6), ("ws", 10)])
@pytest.mark.parametrize("model", ["omega", "response", "confirmation", "sandbox"])
def test_on_a_regular_layer_without_news_the_threshold_is_mu_over_k(model, kind, k):
    s = Scenario(model, n=400, lambda_=0, contact_net=kind, contact_k=k, contact_rewire=0)
    assert sim.threshold(s, measure=False).beta_c == pytest.approx(s.mu / k)


@pytest.mark.parametrize(
    "s",
    [
        Scenario("confirmation", n=500),
        Scenario("sandbox", n=500, **EVERYTHING),
        Scenario("response", n=500, theory="mmca", mu=0.3, delta=0.2),
    ],
)
def test_mmca_dies_out_just_below_its_threshold_and_persists_just_above(s):
    beta_c = engine(s).threshold().beta_c
    below, above = (
        AwarenessEngine.theory([setup(s.replace(beta=f * beta_c, steps=4000))]).series["infected"][0]
        for f in (0.97, 1.03)
    )
    assert below[-1] < 1e-10
    assert above[-1] > 1e-4
    assert above[-1] == pytest.approx(above[-500], rel=1e-3)


def test_lanczos_finds_the_dense_eigenvalue():
    contact = network(Scenario("omega", n=600)).contact
    weights = np.random.default_rng(0).random(600).round(1)
    dense = np.linalg.eigvals(weights[:, None] * contact.matrix().toarray()).real.max()
    assert spectral.largest_eigenvalue(contact, weights) == pytest.approx(dense, rel=1e-7)


@pytest.mark.parametrize("model", ["sandbox", "response"])
def test_there_is_no_threshold_without_contacts_or_with_perfect_lasting_care(model):
    assert sim.run(Scenario(model, n=100, contact_net="er", contact_k=0, runs=1)).beta_c is None
    assert sim.run(Scenario(model, n=100, gamma=0, delta=0, runs=1)).beta_c is None


@pytest.mark.parametrize("model", ["omega", "response", "confirmation"])
def test_awareness_moves_the_threshold_only_above_lambda_c(model):
    s = Scenario(model, n=500)
    lambda_c = sim.threshold(s, measure=False).lambda_c
    none, below, above = (engine(s.replace(lambda_=f * lambda_c)).threshold().beta_c for f in (0, 0.9, 1.5))
    assert below == pytest.approx(none, rel=1e-6)
    assert above > 1.001 * none


def test_mean_field_solves_nies_equations():
    s = Scenario("response", n=300, correlation=0, steps=40)
    k1, k2 = network(s).info.degrees, network(s).contact.degrees

    def slope(time, state):
        aware, ill = state.reshape(2, -1)
        unaware, theta_1, theta_2 = 1 - aware - ill, k1 @ (aware + ill) / k1.sum(), k2 @ ill / k2.sum()
        careful = s.beta / k2**s.alpha * k2 * theta_2 * aware
        healthy = s["lambda"] * k1 * theta_1 * unaware - careful - s.delta * aware + s.mu * ill
        return np.concatenate([healthy, s.beta * k2 * theta_2 * unaware + careful - s.mu * ill])

    start = np.repeat([0, 0.2], s.n)
    expected = solve_ivp(slope, (0, 40), start, t_eval=range(41), rtol=1e-9, atol=1e-12).y[s.n :].mean(axis=0)
    assert AwarenessEngine.theory([setup(s)]).series["infected"][0] == pytest.approx(expected, abs=1e-4)


def test_effective_degree_is_the_steady_state_of_lindquists_equations():
    census, rate = (0, 10, 0, 50, 0, 0, 20), 0.9
    classes = [(k - i, i) for k, count in enumerate(census) if count for i in range(k + 1)]

    def slope(time, state):
        healthy, ill = (dict(zip(classes, part, strict=True)) for part in state.reshape(2, -1))
        g = rate * sum(s * i * x for (s, i), x in healthy.items()) / sum(s * x for (s, i), x in healthy.items())
        h = rate * sum(i * i * x for (s, i), x in healthy.items()) / sum(s * x for (s, i), x in ill.items())
        return [
            sign * (rate * i * healthy[s, i] - ill[s, i])
            + (i + 1) * own.get((s - 1, i + 1), 0) - i * own[s, i]
            + force * ((s + 1) * own.get((s + 1, i - 1), 0) - s * own[s, i])
            for sign, own, force in ((-1, healthy, g), (1, ill, h))
            for s, i in classes
        ]  # fmt: skip

    start = [census[s + i] * comb(s + i, i) / 2 ** (s + i + 1) for s, i in classes] * 2
    healthy, ill = solve_ivp(slope, (0, 200), start, rtol=1e-9, atol=1e-11).y[:, -1].reshape(2, -1)
    degrees = np.sum(classes, axis=1)
    expected = degrees @ ill / (degrees @ (healthy + ill))
    assert effective_degree.aware_link_share(census, rate, 1.0) == pytest.approx(expected, rel=1e-6)


def test_effective_degree_is_nearer_the_simulation_than_the_mean_field():
    layer = nx.random_regular_graph(4, 2000, seed=1)
    rates = {"lambda": 0.01, "delta": 0.02, "beta": 0, "mu": 1, "infected": 0.5}
    s = Scenario("sandbox", **rates, steps=1500).with_networks(info=layer, contact=layer)
    simulated, mean_field = samples(s, "steady_aware")[0].mean(), 1 - 0.02 / (4 * 0.01)
    theta = effective_degree.aware_link_share((0, 0, 0, 0, 2000), 0.01, 0.02)
    assert abs(theta - simulated) < abs(mean_field - simulated) / 4


def test_measured_sis_threshold_on_a_complete_graph_lies_in_the_critical_window():
    n, complete = 400, nx.complete_graph(400)
    s = Scenario("sandbox", lambda_=0, gamma=1, mu=0.8).with_networks(info=nx.empty_graph(n), contact=complete)
    found = sim.threshold(s)
    # The peak of χ approaches μ / (n − 1) from above, as a few times 1/√n.
    assert 0 < found.measured / (0.8 / (n - 1)) - 1 < 5 / np.sqrt(n)
    assert 0 < found.measured_error < 0.05 * found.measured


def test_measured_sir_threshold_is_that_of_bond_percolation():
    layer = nx.random_regular_graph(4, 4000, seed=1)
    s = Scenario("sandbox", disease="sir", gamma=1, mu=1, runs=256).with_networks(info=layer, contact=layer)
    found = sim.threshold(s)
    # With one step of illness the threshold is 1 / (k − 1), within a critical window of n^(-1/3).
    assert abs(found.measured - 1 / 3) < 4 * found.measured_error + 4000 ** (-1 / 3) / 3
    assert found.beta_c == pytest.approx(1 / 4)


@pytest.mark.parametrize(("lattice", "exact"), [("square", 0.5), ("triangular", 2 * np.sin(np.pi / 18))])
def test_measured_sir_threshold_of_a_lattice_is_the_exact_one(lattice, exact):
    found = sim.threshold(Scenario("sandbox", disease="sir", n=1600, contact_net=lattice, gamma=1, mu=1, steps=60))
    assert abs(found.measured - exact) < 4 * found.measured_error
    # It is nearer to that than to the variability's peak, which lies a fifth lower.
    assert abs(found.measured / exact - 1) < 0.1


def test_well_mixed_adoption_theory_has_the_closed_forms():
    s = Scenario("adoption", n=100, infected=0.01, steps=200, runs=1)
    series = sim.run(s).theory.series
    assert series["susceptible"] == pytest.approx(0.99 * np.exp(-series["recovered"] / 0.2), abs=1e-6)
    growth = (0.05 + 0.35 * 0.01) / 0.99 * np.exp(0.4 * np.arange(201))
    assert series["aware"] == pytest.approx((growth - 0.05) / (growth + 0.35), abs=1e-6)


def test_mobility_mmca_gives_the_expected_first_step():
    s = Scenario("mobility", n=300, beta=0.4, lambda_=0.3, vaccinate=0.5, infected=0.1, steps=1)
    # The seed fixes run 0's places and first cases, so only pairs of theory and run are comparable.
    gaps = []
    for seed in range(300):
        result = sim.run(s.replace(seed=seed, runs=1))
        theory, run = (
            [c.series["susceptible"][1], c.series["vaccinated"][1], c.series["unaware"][1]]
            for c in (result.theory, result.simulation)
        )
        gaps.append(np.subtract(theory, run))
    assert_mean(gaps, 0)


def test_a_short_horizon_does_not_lower_the_measured_threshold():
    s = Scenario("omega", n=300)
    assert sim.threshold(s.replace(steps=5)).measured == sim.threshold(s).measured


def test_slow_walkers_show_no_threshold_and_travellers_the_well_mixed_one():
    assert sim.threshold(Scenario("mobility")).measured is None
    mixed = sim.threshold(Scenario("mobility", jump=1, jump_to="anywhere", vaccinate=0))
    # As for percolation above, the critical window is n^(-1/3) wide.
    assert abs(mixed.measured - mixed.beta_c) < 4 * mixed.measured_error + 1000 ** (-1 / 3) * mixed.beta_c
