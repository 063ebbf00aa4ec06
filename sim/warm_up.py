"""Compiles every kernel, or loads it from numba's cache, so that no student waits for that."""

from collections.abc import Callable
from functools import partial

from sim.experiments.watching import Watching
from sim.models import MODELS
from sim.models.awareness import OMEGA_STRATEGIES
from sim.scenario import Scenario
from sim.work import Task


def _exercise(model: str) -> None:
    scenario = Scenario(model, n=100, steps=3)
    engine = scenario._model.engine
    engine.simulate([(scenario, 0)])
    engine.theory([scenario])
    engine.theory([scenario] * engine.theory_batch_size)
    engine.threshold(scenario)
    engine.facts(scenario)
    for strategy in OMEGA_STRATEGIES if "omega_by" in scenario else ():
        engine.threshold(scenario.replace(omega_by=strategy))
    list(Watching(scenario).stream(lambda tasks: (task() for task in tasks)))


def warm_up(announce: Callable[[int, int], object] = lambda done, total: None) -> None:
    tasks: list[Task] = [partial(_exercise, model) for model in MODELS]
    for done, task in enumerate(tasks):
        announce(done, len(tasks))
        task()
    announce(len(tasks), len(tasks))
