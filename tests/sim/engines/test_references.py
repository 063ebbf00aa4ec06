"""The reference values of a separate, plain transcription of the models.

They were computed on other draws of the same kinds of network. Where that matters, a sample here is one mean for
each of several networks, and the reference counts as one more such draw.
"""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq

import sim
from sim import Scenario
from sim.engines.awareness import mean_field
from tests.harness.inside import network, setup
from tests.harness.stats import assert_mean, samples

pytestmark = pytest.mark.slow
NO_CONFIRMATION = Scenario("confirmation", alpha_a=0, alpha_b=0)


def assert_like_other_networks(draws, reference, rounding):
    assert_mean(draws, reference, rounding, other_error=np.std(draws, axis=0, ddof=1))


@pytest.mark.parametrize(
    ("mechanisms", "beta_c", "theory", "simulated"),
    [
        ({}, 0.044, (0.401, 0.702), (0.403, 0.703)),
        ({"theta_a": 1, "theta_b": 1}, 0.044, (0.383, 0.731), (0.384, 0.727)),
        ({"alpha_a": 1}, 0.051, (0.311, 0.686), (0.304, 0.683)),
        ({"alpha_b": 1}, 0.050, (0.308, 0.685), (0.298, 0.683)),
        ({"alpha_a": 1, "alpha_b": 1}, 0.054, (0.272, 0.674), (0.267, 0.672)),
    ],
)
def test_confirmation(mechanisms, beta_c, theory, simulated):
    result = sim.run(NO_CONFIRMATION.replace(**mechanisms))
    # The reference itself gives its spread between networks: ±8% and ±0.01.
    assert result.beta_c == pytest.approx(beta_c, rel=0.08)
    for curves, expected in (result.theory, theory), (result.simulation, simulated):
        assert (curves.summary["steady_infected"], curves.summary["steady_aware"]) == pytest.approx(expected, abs=0.01)


def test_chens_ranking_holds_in_theory_and_simulation():
    s = NO_CONFIRMATION.replace(beta=0.12, runs=64)
    results = [sim.run(s.replace(**{key: 1})) for key in ("alpha_b", "alpha_a", "theta_b", "theta_a")]
    for source in "theory", "simulation":
        assert np.all(np.diff([getattr(result, source).summary["steady_infected"] for result in results]) > 0)


def mean_field_theta(s):
    k = network(s).info.degrees
    return brentq(lambda theta: k @ (1 - s.delta / (s["lambda"] * k * theta + s.delta)) / k.sum() - theta, 0.01, 1)


def independent_draw(seed, same_degrees):
    """Layers with degrees drawn at random from 4 to √n, as the reference's were; ours take quantiles."""
    rng, k = np.random.default_rng(seed), np.arange(4, 32)
    degrees = rng.choice(k, 1000, p=k**-2.5 / (k**-2.5).sum())
    degrees[0] += degrees.sum() % 2
    other = degrees if same_degrees else rng.permutation(degrees)
    info, contact = (nx.configuration_model(d.tolist(), seed=seed + i) for i, d in ((0, degrees), (100, other)))
    return Scenario("response", steps=1500, runs=8, seed=seed).with_networks(info=info, contact=contact)


@pytest.mark.parametrize(
    ("alpha", "sizes", "thresholds"),
    [
        (0, (0.949, 0.935), (0.0029, 0.0029)),
        (1, (0.735, 0.721), (0.022, 0.018)),
        (2, (0.254, 0.252), (0.057, 0.036)),
        (5, (0.096, 0.099), (0.075, 0.042)),
    ],
)
def test_response(alpha, sizes, thresholds):
    found_sizes, found_thresholds = [], []
    for seed in range(8):
        layers = [independent_draw(seed, same).replace(alpha=alpha) for same in (True, False)]
        result = sim.run(layers[0])
        found_sizes.append([curves.summary["steady_infected"] for curves in (result.theory, result.simulation)])
        found_thresholds.append([mean_field.threshold_at(setup(s), mean_field_theta(s)) for s in layers])
    assert_like_other_networks(found_sizes, sizes, 0.0005)
    assert_like_other_networks(found_thresholds, thresholds, 0.0005 if alpha else 0.00005)


@pytest.mark.parametrize(
    ("setting", "high", "low"),
    [
        ({"gamma": 0.5}, (1.00, 86), (1.00, 88)),
        ({"gamma": 0.04}, (0.88, 121), (0.80, 189)),
        ({"gamma": 0, "info_k": 4}, (0.89, 97), (0.33, 312)),
    ],
)
def test_omega(setting, high, low):
    for strategy, expected in ("degree_high", high), ("degree_low", low):
        s = Scenario("omega", beta=0.8, steps=1000, runs=16, omega_by=strategy, **setting)
        draws = [
            np.mean(samples(s.replace(network_seed=i, seed=i), "final_recovered", "time_to_end"), axis=1)
            for i in range(6)
        ]
        assert_like_other_networks(draws, expected, np.array([0.005, 0.5]))


def test_omega_threshold_lies_far_below_where_outbreaks_begin():
    draws = [sim.threshold(Scenario("omega", network_seed=seed), measure=False).beta_c for seed in range(8)]
    assert_like_other_networks(draws, 0.018, 0.0005)
    small, large = (samples(Scenario("omega", beta=beta), "final_recovered")[0].mean() for beta in (0.05, 0.12))
    assert small < 0.05
    assert large > 0.5


SHRINKING = {"lambda": 0.2, "delta": 0.3, "beta": 0.3, "vaccinate": 0}


def runs_on_many_networks(s, *outcomes):
    return np.hstack([samples(s.replace(network_seed=i, seed=i, runs=25), *outcomes) for i in range(12)]).T


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"delta": 1}, (0.036, 0.490, 0.131, 0.302)),
        ({}, (0.115, 0.637, 0.128, 0.280)),
        ({"delta": 1, "beta": 0.5}, (0.077, 0.690, 0.345, 0.532)),
        ({"delta": 1, "vaccinate": 0.5}, (0.037, 0.444, 0.123, 0.240)),
        ({"jump": 0.1}, (0.117, 0.893, 0.212, 0.719)),
        ({"jump": 0.5}, (0.125, 0.982, 0.458, 0.912)),
        ({"delta": 0.3, "tau": 5}, (0.214, 0.688, 0.050, 0.099)),
        ({"delta": 0.3}, (0.217, 0.772, 0.127, 0.272)),
        (SHRINKING | {"shrink": 0.1}, (0.423, 0.945, 0.255, 0.437)),
        (SHRINKING | {"shrink": 1}, (0.421, 0.915, 0.140, 0.147)),
    ],
)
def test_mobility(changes, expected):
    outcomes = "peak_aware", "final_informed", "peak_infected", "final_recovered"
    runs = runs_on_many_networks(Scenario("mobility", **changes), *outcomes)
    assert_mean(runs, expected, 0.0005, other_error=runs.std(axis=0) / np.sqrt(200))


def test_mobility_with_jumps_to_anywhere():
    runs = runs_on_many_networks(Scenario("mobility", jump=0.1, jump_to="anywhere"), "peak_infected")
    assert_mean(runs, 0.56, 0.005, other_error=runs.std() / np.sqrt(200))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"information": False}, {"peak_infected": 0.14, "final_recovered": 0.99}),
        ({"info_k": 4}, {"peak_infected": 0.07, "final_recovered": 0.82}),
        ({}, {"peak_infected": 0.04, "final_recovered": 0.34}),
        ({"relay": True}, {"final_recovered": 0.01}),
        ({"contact_net": "ba", "information": False}, {"peak_infected": 0.55, "final_recovered": 0.96}),
        ({"contact_net": "ba"}, {"peak_infected": 0.27, "final_recovered": 0.64}),
        ({"contact_net": "ba", "relay": True}, {"final_recovered": 0.34}),
    ],
)
def test_adoption(changes, expected):
    runs = runs_on_many_networks(Scenario("adoption", **changes), *expected)
    assert_mean(runs, list(expected.values()), 0.005, other_error=runs.std(axis=0) / np.sqrt(100))


@pytest.mark.parametrize(("changes", "size"), [({"gamma": 1}, 0.44), ({}, 0.33), ({"overlap": 1}, 0.17)])
def test_local_news_on_unrelated_and_identical_layers(changes, size):
    s = Scenario.from_link("preset=funk-overlap").replace(**changes)
    sizes = [samples(s.replace(network_seed=i, seed=i), "ever_infected")[0].mean() for i in range(8)]
    # The reference is that of one network.
    assert_mean(sizes, size, rounding=0.005, other_error=np.std(sizes, ddof=1))
