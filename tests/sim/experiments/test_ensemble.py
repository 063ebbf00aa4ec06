import numpy as np
import pytest

from sim.base.parameter import NEWS, RESPONSE, Number
from sim.base.work import Shared, on_threads
from sim.experiments.batches import finish
from sim.experiments.ensemble import Ensembles
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord


def shared_tasks(scenario):
    asked = []
    next(Ensembles([scenario], baseline=True).stream(lambda tasks: asked.extend(tasks) or on_threads(tasks)))
    return [task for task in asked if isinstance(task, Shared)]


@pytest.mark.parametrize("model", MODELS)
def test_every_move_of_a_news_slider_asks_for_the_same_outbreak_without_awareness(model):
    s = ScenarioRecord.of(model, n=100, steps=10, runs=4)
    keys = [key for key, p in s.acting.items() if isinstance(p, Number) and p.group in (NEWS, RESPONSE)]
    assert all(shared_tasks(s.replace(**{key: 0.37})) == shared_tasks(s) for key in set(keys) - {"info_k"})
    assert shared_tasks(s.replace(beta=0.37)) != shared_tasks(s)


@pytest.mark.parametrize("model", MODELS)
def test_leaving_out_the_news_leaves_every_careless_run_as_it_is(model):
    s = ScenarioRecord.of(model, n=400, steps=60, runs=40, infected=0.05)
    spared = finish(Ensembles([s], baseline=True).stream(on_threads)).no_awareness
    careless = s.replace(**s.model.no_awareness)
    with_news = finish(Ensembles([careless], baseline=True).stream(on_threads))
    assert np.array_equal(spared.histories.series["infected"], with_news.no_awareness.histories.series["infected"])
    assert with_news.no_awareness is with_news.results[0].simulation
    assert shared_tasks(careless) == []


def test_the_first_answer_has_runs_of_every_scenario_and_waits_for_no_theory():
    scenarios = [ScenarioRecord.of(model, n=100, steps=10, runs=70) for model in ("omega", "mobility")]
    states = list(Ensembles(scenarios, baseline=True).stream(on_threads))
    assert [(r.simulation.runs, r.analysis) for r in states[0].results] == [(32, None), (16, None)]
    assert [(r.simulation.runs, bool(r.analysis)) for r in states[-1].results] == [(70, True)] * 2
