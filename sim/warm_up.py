"""Compiles every kernel, or loads it from numba's cache, so that no student waits for that."""

from collections.abc import Callable
from functools import partial

from sim.base.work import Task
from sim.experiments.watching import Watching
from sim.models.awareness import OMEGA_STRATEGIES
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord


def _exercise(model: str) -> None:
    scenario = ScenarioRecord.of(model, n=100, steps=3)
    engine = scenario.engine
    engine.simulate([(engine.setup, 0)])
    engine.theory([engine.setup])
    engine.theory([engine.setup] * engine.theory_batch_size)
    engine.threshold()
    engine.facts()
    if engine.has_growth:
        engine.refined()
        engine.growth(whole=False)
    for strategy in OMEGA_STRATEGIES if "omega_by" in scenario else ():
        scenario.replace(omega_by=strategy).engine.threshold()
    list(Watching(scenario).stream(lambda tasks: (task() for task in tasks)))


def warm_up(announce: Callable[[int, int], object] = lambda done, total: None) -> None:
    tasks: list[Task] = [partial(_exercise, model) for model in MODELS]
    for done, task in enumerate(tasks):
        announce(done, len(tasks))
        task()
    announce(len(tasks), len(tasks))
