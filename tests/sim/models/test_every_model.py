import json

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import sim
from sim import Scenario
from sim.base.errors import InputError
from sim.base.parameter import NETWORK, RUNS, Choice, Number, Switch
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.outcomes import size_key
from sim.experiments.watching import Watching
from sim.models.catalogue import MODELS
from sim.models.model import HEALTH_STATES
from sim.scenario import record_of
from tests.harness.stats import Z, error, samples


@st.composite
def small_scenarios(draw):
    model = MODELS[draw(st.sampled_from(list(MODELS)))]
    values = {"n": draw(st.integers(25, 80)), "steps": draw(st.integers(1, 25)), "runs": draw(st.integers(1, 3))}
    for key, p in model.parameters.items():
        if key in values or draw(st.booleans()):
            continue
        if isinstance(p, Number):
            high = min(p.high, 20)
            values[key] = draw(st.integers(int(p.low), int(high)) if p.whole else st.floats(p.low, high))
        elif isinstance(p, Choice | Switch):
            values[key] = draw(st.sampled_from(list(getattr(p, "options", (True, False)))))
    try:
        return Scenario(model.key, **values)
    except InputError:
        reject()


@given(small_scenarios())
def test_any_valid_scenario_gives_shares_that_sum_to_one(s):
    result = sim.run(s)
    json.dumps(result.to_dict(), allow_nan=False)
    assert set(result.simulation.series) == set(record_of(s).states)
    for curves in result.simulation, result.theory:
        for layer in HEALTH_STATES, ("unaware", "aware", "silent"):
            rows = np.array([row for state, row in curves.series.items() if state in layer])
            assert rows.shape[1] == s.steps + 1
            assert rows.sum(axis=0) == pytest.approx(1, abs=1e-6)
            assert rows.min() > -1e-6


@given(small_scenarios())
def test_a_link_gives_back_its_scenario(s):
    assert Scenario.from_link(s.to_link()) == s


@pytest.mark.parametrize("model", MODELS)
def test_a_run_is_the_same_watched_or_not(model):
    s = Scenario(model, n=400, runs=1, steps=60, infected=0.05)
    watched, unwatched = finish(Watching(record_of(s)).stream(on_threads)).series(), sim.run(s).simulation.series
    for state, shares in watched.items():
        assert shares == pytest.approx(unwatched[state][: len(shares)], abs=1e-12)
        assert shares[-1] == pytest.approx(unwatched[state][-1], abs=1e-12)


# A setting of each model in which every mechanism has room to act.
BASES = {
    "omega": {"n": 1000, "gamma": 0.2, "lambda": 0.1, "delta": 0.2, "beta": 0.15, "infected": 0.02},
    "response": {"gamma": 0.7, "steps": 200},
    "confirmation": {"n": 1000, "beta": 0.2},
    "sandbox": {"n": 1000, "omega": 0.2, "beta": 0.15},
    "mobility": {"n": 500, "jump": 0.1, "lambda": 0.3, "shrink": 0.5},
    "adoption": {"n": 900, "info_k": 8, "infected": 0.005},
}
# Key → a value that should give a smaller outbreak, and one that should give a larger.
SMALLER_LARGER = {
    "beta": (0.05, 0.6), "mu": (0.7, 0.05), "lambda": (0.9, 0.02), "delta": (0.05, 0.9), "gamma": (0.1, 0.9),
    "omega": (0, 0.6), "omega_by": ("degree_low", "degree_high"), "alpha": (2, 0), "media": (0.8, 0),
    "alarm": (20, 0), "coverage": (0.5, 0),
    "theta_a": (3, 0), "theta_b": (3, 0), "alpha_a": (1, 0), "alpha_b": (1, 0),
    "tau": (5, 25), "jump": (0, 0.5), "jump_to": ("stride", "anywhere"), "speed": (0.01, 0.3), "radius": (0.6, 1.6),
    "density": (0.5, 2), "vaccinate": (0.9, 0), "shrink": (1, 0), "radius_small": (0, 1),
    "information": (True, False), "innovation": (0.5, 0.01), "imitation": (1, 0), "relay": (True, False),
    "contact_share": (0.05, 1), "info_k": (16, 2), "contact_k": (4, 12), "contact_rewire": (0, 1),
}  # fmt: skip


def visible(s):
    return record_of(s).acting.values()


def rule_keys(model):
    s = Scenario(model, **BASES[model])
    mechanisms = [p.key for p in visible(s) if p.group not in (NETWORK, RUNS) and p.key != "disease"]
    return [(model, key) for key in {*mechanisms} | ({p.key for p in visible(s)} & SMALLER_LARGER.keys())]


@pytest.mark.parametrize(("model", "key"), sorted(pair for model in MODELS for pair in rule_keys(model)))
def test_each_control_moves_the_outbreak_the_right_way(model, key):
    s = Scenario(model, **BASES[model], runs=64)
    if (model, key) == ("response", "contact_k"):
        # At α = 1, more contacts bring exactly as much more care.
        s = s.replace(alpha=0.5)
    if key == "info_k" and s.info_net == "powerlaw":
        s = s.replace(lambda_=0.03, delta=0.3)
    smaller, larger = (samples(s.replace(**{key: value}), size_key(record_of(s)))[0] for value in SMALLER_LARGER[key])
    assert np.mean(larger - smaller) > Z * error(larger - smaller)


@pytest.mark.parametrize("model", MODELS)
def test_every_other_visible_control_changes_the_result(model):
    s = Scenario(model, n=400, steps=30, runs=2, infected=0.05)
    other = {"n": 625, "steps": 31, "runs": 3, "infected": 0.2, "exponent": 3, "correlation": 0.5, "seed": 2}
    other |= {
        "network_seed": 2,
        "overlap": 0.5,
        "info_net": "er",
        "contact_net": "er",
        "disease": "sir",
        "theory": "mmca",
    }

    def numbers(scenario):
        result = sim.run(scenario).to_dict()
        return result["simulation"], result["theory"]

    for key in {p.key for p in visible(s)} - SMALLER_LARGER.keys():
        assert numbers(s.replace(**{key: other[key]})) != numbers(s), key


def test_the_size_of_an_unfinished_outbreak_counts_those_still_ill():
    summary = sim.run(Scenario("omega", n=200, mu=0, beta=1, runs=2)).simulation.summary
    assert (summary["ever_infected"], summary["final_recovered"]) == (1, 0)


def test_a_misspelt_key_cannot_switch_a_mechanism_off():
    values = dict(record_of(Scenario("sandbox")).values)
    values["teta_a"] = values.pop("theta_a")
    with pytest.raises(TypeError, match="teta_a"):
        MODELS["sandbox"].engine_for(values)
