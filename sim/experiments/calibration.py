"""Calibrates the estimates of cost, which are written for one reference processor.

An engine's *slowdown* is the time that it takes on this machine over its estimate.
"""

import time
from collections.abc import Mapping

from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord

# Several ticks of even Windows' clock.
_PEOPLE, _SECONDS = 2500, 0.06


def _name(scenario: ScenarioRecord) -> str:
    return type(scenario.engine).__name__


def _slowdown(scenario: ScenarioRecord) -> float:
    """In processor time, which a busy machine does not stretch."""
    engine, runs = scenario.engine, 0
    batch = [(engine.setup, run) for run in range(engine.batch_size)]
    engine.simulate(batch[:1])
    began = time.thread_time()
    while (seconds := time.thread_time() - began) < _SECONDS:
        engine.simulate(batch)
        runs += len(batch)
    return seconds / (runs * engine.run_seconds())


def measure_slowdowns() -> dict[str, float]:
    """Times a small batch of each engine."""
    # An engine's last model stands for it.
    samples = {_name(each): each for each in (ScenarioRecord.of(model, n=_PEOPLE) for model in MODELS)}
    return {name: _slowdown(scenario) for name, scenario in samples.items()}


def slowdown_for(scenario: ScenarioRecord, slowdowns: Mapping[str, float]) -> float:
    """Rounded, so that an estimate seldom changes with the noise of its measurement."""
    return float(f"{slowdowns.get(_name(scenario), 1):.2g}")
