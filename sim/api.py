"""The public functions. Each runs an experiment to its end, on every core."""

from collections.abc import Iterable, Mapping
from typing import Any

from sim.base.errors import InputError
from sim.base.parameter import Choice, canonical
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.degrees import DegreeProfile
from sim.experiments.ensemble import Ensembles
from sim.experiments.outcomes import SIZE, outcome_keys, resolved_outcomes, size_key
from sim.experiments.sweeps import Grid, Line
from sim.experiments.thresholds import Thresholds
from sim.links.view import DEGREE
from sim.results import Result, Sweep, Threshold, result_of
from sim.scenario import Scenario, record_of


def run(scenario: Scenario) -> Result:
    """Simulates the scenario's runs, and solves its theory and threshold."""
    return result_of(finish(Ensembles([record_of(scenario)]).stream(on_threads)).results[0])


def sweep(
    scenario: Scenario,
    key: str,
    values: Iterable[float] = (),
    *,
    outcome: str = SIZE,
    by: Mapping[str, Iterable[Any]] | None = None,
) -> Sweep:
    """An outcome as `key` takes each of `values`.

    `by={"gamma": [0.2, 0.5]}` gives one curve for each value, and so also the rows of a heatmap. With several
    keys, their values change together. The key "degree" takes no values: it gives the outbreak's size among
    people with each number of contacts.
    """
    record, key, points = record_of(scenario), canonical(key), tuple(values)
    if any(isinstance(column, str) or not isinstance(column, Iterable) for column in (by or {}).values()):
        raise InputError("Each key of `by` needs a list of values.")
    columns = {canonical(name): list(column) for name, column in (by or {}).items()}
    lengths = {len(column) for column in columns.values()}
    if (not points) != (key == DEGREE and record.model.by_degree) or 0 in lengths or len(lengths) > 1 or key in columns:
        raise InputError("A sweep needs values, and for each other key of `by` the same number of them.")
    curves = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)] or [{}]
    allowed = dict.fromkeys([SIZE, *outcome_keys(record)], "")
    chosen = Choice(key="outcome", name="Outcome", help="", default=SIZE, options=allowed).parse(outcome)
    outcomes = resolved_outcomes((chosen,), record)
    if points:
        grid = finish(Grid(record, [Line(key, points, curve) for curve in curves], outcomes).stream(on_threads))
    elif outcomes == (size_key(record),):
        grid = finish(DegreeProfile([record.replace(**curve) for curve in curves]).stream(on_threads))
    else:
        raise InputError("A sweep by degree measures only the outbreak's size.")
    found = grid.mean[0], grid.error[0], grid.theory[0]
    return Sweep(scenario, key, tuple(grid.values), outcomes[0], tuple(curves), *found)


def threshold(scenario: Scenario, *, measure: bool = True) -> Threshold:
    """The analytic threshold and, unless `measure` is False, the one that simulation shows."""
    found = finish(Thresholds(record_of(scenario), measure_base=measure).stream(on_threads))
    measured = (found.measurements[0].beta, found.measurements[0].error) if measure else (None, None)
    return Threshold(scenario, found.own.beta_c, found.lambda_c, *measured)
