import numpy as np
import pytest

import sim
from sim.base.errors import InputError
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.preview import Preview, neutral
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from sim.scenario import face_of


def stops(scenario, key):
    return finish(Preview(scenario, key).stream(on_threads)).stops


@pytest.mark.parametrize("model", MODELS)
def test_a_stop_is_the_simulation_of_its_own_scenario(model):
    s = ScenarioRecord.of(model, n=144, steps=40, runs=4, infected=0.05)
    stop, steps = stops(s, "beta")[-3], list(Preview(s, "beta").steps)
    assert stop.scenario == s.replace(beta=s.acting["beta"].stops[stop.place])
    for outline, scenario in (stop.facts, stop.scenario), (stop.no_awareness, stop.scenario.without_awareness()):
        simulation = sim.run(face_of(scenario)).simulation
        assert outline.size == pytest.approx(next(iter(simulation.summary.values())))
        assert outline.series["infected"] == pytest.approx(simulation.series["infected"][steps])


def test_stops_crowd_where_the_outbreak_tips():
    found = stops(ScenarioRecord.of("sandbox", disease="sir", contact_net="er", gamma=1), "beta")
    gaps, sizes = np.diff([stop.place for stop in found]), np.array([stop.facts.size for stop in found])
    assert gaps[np.searchsorted(sizes, 0.5) - 1] * 3 <= gaps[0]
    assert (found[0].scenario.beta, found[-1].scenario.beta) == (0, 1)


def test_impossible_stops_are_left_out():
    assert stops(ScenarioRecord.of("sandbox", n=12, steps=5), "info_k")[-1].scenario["info_k"] == 11


def test_a_preview_is_the_same_wherever_its_slider_stands():
    s = ScenarioRecord.of("omega")
    assert neutral(s, "gamma") == neutral(s.replace(gamma=0.123), "gamma") != neutral(s.replace(mu=0.1), "gamma")


@pytest.mark.parametrize("key", ["n", "omega_by", "alpha", "exponent"])
def test_only_a_slider_that_acts_has_a_preview(key):
    with pytest.raises(InputError, match=f"no slider '{key}'"):
        neutral(ScenarioRecord.of("omega"), key)
