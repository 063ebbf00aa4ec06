"""A few lines of Python that reproduce what a view shows, through the public interface alone."""

import json
from typing import Any

from sim.base.parameter import python_name
from sim.experiments.refinement import Refinement
from sim.experiments.sweeps import Grid
from sim.experiments.thresholds import Thresholds
from sim.experiments.watching import watchable
from sim.links.parsing import FILE_KEYS, Opened
from sim.links.plans import plan, refinement
from sim.links.view import DEGREE, REFINED
from sim.models.record import ScenarioRecord

EXPORT_NAME = "forewarn-scenario.json"


def _arguments(values: dict[str, Any]) -> str:
    return ", ".join(f"{python_name(key)}={value!r}" for key, value in values.items())


def _same_uploads(first: ScenarioRecord, second: ScenarioRecord) -> bool:
    return all(first.values.get(key) == second.values.get(key) for key in FILE_KEYS)


def _source(scenario: ScenarioRecord, base: ScenarioRecord | None = None) -> str:
    """An expression for the scenario; relative to the variable `scenario` where that holds `base`."""
    values = scenario.to_dict()
    if base and scenario.model.key == base.model.key and _same_uploads(scenario, base):
        changes = {key: values.get(key, "") for key in scenario.values if scenario[key] != base[key]}
        return f"scenario.replace({_arguments(changes)})" if changes else "scenario"
    if scenario.files:
        return f"sim.Scenario.from_file({json.dumps(EXPORT_NAME)})"
    return f"sim.Scenario({_arguments({key: values[key] for key in scenario.pairs(defaults=False)})})"


def _by(cases: list[dict[str, Any]]) -> str:
    return f", by={ {key: [case[key] for case in cases] for key in cases[0]} }" if cases[0] else ""


def _sweeps(opened: Opened, grid: Grid) -> list[str]:
    lines = []
    for key in opened.view["x"]:
        by = _by([dict(line.changes) for line in grid.lines if line.key == key])
        for outcome in grid.outcomes:
            start = f"{_source(grid.base, opened.scenario)}, {key!r}, values, outcome={outcome!r}"
            lines += [f"sweep = sim.sweep({start}{by})", "print(sweep.mean, sweep.error, sweep.theory)"]
    return [f"values = {list(grid.lines[0].values)}", *lines]


def _thresholds(opened: Opened, thresholds: Thresholds) -> list[str]:
    lines = ["print(sim.threshold(scenario))"] if thresholds.measure_base else []
    for curves, measure in (thresholds.lines, False), (thresholds.measured, True):
        for line in curves:
            swept = (f"{python_name(key)}=value" for key in line.key.split(":"))
            changes = ", ".join(filter(None, [_arguments(dict(line.changes)), *swept]))
            lines += [
                f"for value in {list(line.values)}:",
                f"    found = sim.threshold(scenario.replace({changes}), measure={measure})",
                f"    print(value, {'found.measured, found.measured_error' if measure else 'found.beta_c'})",
            ]
    return lines


def _refined(opened: Opened, wanted: Refinement) -> list[str]:
    """The refined curves or thresholds that are drawn."""
    scenario, lines = opened.scenario, []
    for scenarios, shown in ([*wanted.curves, *wanted.summaries], "summary"), (wanted.thresholds, "beta_c"):
        usable = [
            each for each in scenarios if each.engine.has_growth and (not each.files or _same_uploads(each, scenario))
        ]
        if usable:
            lines += ["for each in [", *(f"    {_source(each, scenario)}," for each in usable), "]:"]
            lines += ["    refined = sim.run(each.replace(runs=1)).refined", f"    print(refined and refined.{shown})"]
    return lines


def python_for(opened: Opened) -> str:
    scenario, experiment = opened.scenario, plan(opened)
    lines = ["import sim", ""]
    if scenario.files:
        lines.append(f"# Export the scenario first: {EXPORT_NAME} holds your network.")
    lines.append(f"scenario = {_source(scenario)}")
    if isinstance(experiment, Grid):
        lines += _sweeps(opened, experiment)
    elif isinstance(experiment, Thresholds):
        lines += _thresholds(opened, experiment)
    elif opened.view.name == "sweep":
        lines += [
            f"sweep = sim.sweep(scenario, {DEGREE!r}{_by(opened.view.cases())})",
            "print(sweep.values, sweep.mean)",
        ]
    else:
        shown = list(experiment.scenarios) if experiment else [scenario]
        if opened.view.name == "curves":
            shown.append(scenario.without_awareness())
        elif opened.view.name == "watch" and not opened.challenge:
            shown = [watchable(scenario)[0]]
        for each in shown:
            if each.files and not _same_uploads(each, scenario):
                lines.append("# One result uses other people than the exported file, and is left out.")
            else:
                lines += [
                    f"result = sim.run({_source(each, scenario)})",
                    "print(result.beta_c, result.simulation.summary)",
                ]
    if experiment and opened.view.draws(REFINED):
        lines += _refined(opened, refinement(opened, experiment))
    return "\n".join(lines) + "\n"
