"""Comparisons whose tolerances come from standard errors."""

from functools import partial

import numpy as np

from sim.base.work import on_threads
from sim.engines.engine import Histories
from sim.experiments.batches import every_run, pack, runs_of
from sim.experiments.outcomes import values_of
from sim.scenario import record_of

# With some hundreds of seeded comparisons, a right program stays within this many standard errors.
Z = 4


def histories(scenario, probes=()):
    """Every run in full, which no experiment keeps."""
    scenarios = [record_of(scenario)]
    batches = (runs_of(scenarios, batch) for batch in pack(scenarios, every_run(scenarios)))
    return Histories.join(
        list(on_threads([partial(engine.simulate, runs, frozenset(probes)) for engine, runs in batches]))
    )


def samples(scenario, *outcomes):
    runs = histories(scenario)
    return [values_of(outcome, runs) for outcome in outcomes]


def error(sample):
    return np.std(sample, axis=0, ddof=1) / np.sqrt(len(sample))


def assert_mean(sample, expected, rounding=1e-12, other_error=0.0):
    """`rounding` is half the last digit of a printed value, and `other_error` that value's own standard error."""
    allowed = Z * np.hypot(error(sample), other_error) + rounding
    gap = np.abs(np.mean(sample, axis=0) - expected)
    assert np.all(gap <= allowed), f"mean {np.mean(sample, axis=0)}, expected {expected} ± {allowed}"


def assert_same_mean(first, second):
    assert_mean(first, np.mean(second, axis=0), other_error=error(second))
