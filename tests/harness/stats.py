"""Comparisons whose tolerances come from standard errors."""

import numpy as np

from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.ensemble import Ensembles
from sim.experiments.outcomes import values_of
from sim.scenario import record_of

# With some hundreds of seeded comparisons, a right program stays within this many standard errors.
Z = 4


def histories(scenario, probes=()):
    ensembles = Ensembles([record_of(scenario)], probes=frozenset(probes))
    return finish(ensembles.stream(on_threads)).results[0].simulation.histories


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
