import pickle

import numpy as np
import pytest

from sim.base.parameter import ALARM, NEWS, RESPONSE, Number
from sim.base.work import Shared, on_threads
from sim.experiments.batches import finish
from sim.experiments.ensemble import Ensembles
from sim.experiments.outcomes import size_key
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from sim.scenario import face_of
from tests.harness.stats import histories


def shared_tasks(scenario):
    asked = []
    next(Ensembles([scenario], baseline=True).stream(lambda tasks: asked.extend(tasks) or on_threads(tasks)))
    return [task for task in asked if isinstance(task, Shared)]


@pytest.mark.parametrize("model", MODELS)
def test_every_move_of_a_news_slider_asks_for_the_same_outbreak_without_awareness(model):
    s = ScenarioRecord.of(model, n=100, steps=10, runs=4)
    keys = [key for key, p in s.acting.items() if isinstance(p, Number) and p.group in (NEWS, ALARM, RESPONSE)]
    assert all(shared_tasks(s.replace(**{key: 0.37})) == shared_tasks(s) for key in set(keys) - {"info_k"})
    assert shared_tasks(s.replace(beta=0.37)) != shared_tasks(s)


@pytest.mark.parametrize("model", MODELS)
def test_leaving_out_the_news_leaves_every_careless_run_as_it_is(model):
    s = ScenarioRecord.of(model, n=400, steps=60, runs=40, infected=0.05)
    spared = finish(Ensembles([s], baseline=True).stream(on_threads)).no_awareness
    careless = s.replace(**s.model.no_awareness)
    with_news = finish(Ensembles([careless], baseline=True).stream(on_threads))
    assert np.array_equal(spared.series["infected"], with_news.no_awareness.series["infected"])
    for key in size_key(s), "peak_infected", "peak_time":
        assert np.array_equal(spared.by_run[key], with_news.no_awareness.by_run[key])
    assert with_news.no_awareness is with_news.results[0].simulation
    assert shared_tasks(careless) == []


def test_the_first_answer_has_runs_of_every_scenario_and_waits_for_no_theory():
    scenarios = [ScenarioRecord.of(model, n=100, steps=10, runs=70) for model in ("omega", "mobility")]
    states = list(Ensembles(scenarios, baseline=True).stream(on_threads))
    assert [(r.simulation.runs, r.analysis) for r in states[0].results] == [(32, None), (16, None)]
    assert [(r.simulation.runs, bool(r.analysis)) for r in states[-1].results] == [(70, True)] * 2


@pytest.mark.parametrize("runs", [1, 2, 11, 45, 200])
@pytest.mark.parametrize("model", MODELS)
def test_the_reduced_runs_give_the_mean_and_band_of_all_so_far(model, runs):
    s = ScenarioRecord.of(model, n=289, steps=25, runs=runs, infected=0.05)
    whole = histories(face_of(s)).series
    for state in Ensembles([s]).stream(on_threads):
        curves = state.results[0].simulation
        for key, rows in whole.items():
            assert curves.series[key] == pytest.approx(rows[: curves.runs].mean(axis=0), abs=1e-12)
            band = np.percentile(rows[: curves.runs], (10, 90), axis=0)
            assert np.array(curves.band(key, slice(None))) == pytest.approx(band, abs=1e-12)
    assert curves.runs == runs


def test_a_long_ensemble_is_kept_in_a_small_part_of_its_doubles():
    s = ScenarioRecord.of("mobility", n=300, steps=3000, runs=200)
    kept = finish(Ensembles([s]).stream(on_threads)).results[0].simulation
    assert len(pickle.dumps(kept)) < 8 * s.runs * s.steps * len(kept.series) / 12
