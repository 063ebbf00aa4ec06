"""An outcome against a parameter: simulation as points with error bars, theory as lines."""

from collections.abc import Iterator, Sequence
from itertools import compress, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.figure import CURVE_LOOKS, Trace, axis, figure, label, line, outcome_colour, points
from layouts.pictures.picture import Picture
from layouts.pictures.sentences import unsettled
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import case_label, for_plotly, lowered, number, outcome_value
from sim.experiments.degrees import DegreeProfile
from sim.experiments.outcomes import OUTCOMES, size_key
from sim.experiments.refinement import RefinedAnswers
from sim.experiments.settling import Fates
from sim.experiments.sweeps import Grid, GridProgress, Line
from sim.links.exports import Row
from sim.links.parsing import Opened
from sim.links.view import OUTCOME, REFINED, THEORY
from sim.models.record import ScenarioRecord

# A curve that passes its ends by this part of its range has a turn worth naming.
_TURN = 0.2
_CONTACTS = "A person's contacts"


def axis_title(opened: Opened, name: str) -> str:
    swept = [opened.scenario.model.parameters[key] for key in opened.view.keys(name)]
    return swept[0].label if len(swept) == 1 else "Value of " + ", ".join(p.symbol or p.name for p in swept)


def line_label(opened: Opened, curve: Line) -> str:
    parameters = [opened.scenario.model.parameters[key] for key in curve.key.split(":")]
    swept = " and ".join(p.symbol or p.name for p in parameters) if parameters[1:] else parameters[0].label
    return ", ".join(filter(None, [swept * (len(opened.view["x"]) > 1), case_label(opened.scenario, curve.changes)]))


def outcome_rows(
    scenario: ScenarioRecord, state: GridProgress, place: tuple[int, int, int], **columns: Any
) -> Iterator[Row]:
    for source, values in ("simulation", state.mean), ("theory", state.theory):
        if np.isfinite(values[place]):
            error = float(state.error[place]) if source == "simulation" else ""
            yield scenario, {"source": source, **columns, "value": float(values[place]), "standard_error": error}


def threshold_rows(scenarios: Sequence[ScenarioRecord], paper: NDArray, refined: NDArray) -> Iterator[Row]:
    for scenario, published, better in zip(scenarios, paper.ravel().tolist(), refined.ravel().tolist(), strict=True):
        yield scenario, {"source": "theory", "outcome": "beta_c", "value": published}
        if np.isfinite(better):
            yield scenario, {"source": "refined", "outcome": "beta_c", "value": better}


def _refined_values(
    experiment: Grid | DegreeProfile, state: GridProgress, refined: RefinedAnswers
) -> NDArray[np.float64]:
    """Laid out like the paper's theory."""
    if isinstance(experiment, Grid):
        summaries = [refined.summaries.get(scenario) or {} for scenario in experiment.scenarios]
        found = [[summary.get(key, np.nan) for summary in summaries] for key in experiment.outcomes]
        return np.reshape(found, state.theory.shape)
    values = np.full(state.theory.shape, np.nan)
    for curve, scenario in enumerate(experiment.scenarios):
        if curves := refined.curves.get(scenario):
            values[0, curve, np.isfinite(state.theory[0, curve])] = curves.by_run["by_degree"][0]
    return values


def _traces(
    state: GridProgress,
    outcomes: Sequence[str],
    labels: Sequence[str],
    theories: Theories,
    refined: NDArray,
    going: NDArray[np.bool_],
) -> list[Trace]:
    """A point that is still `going` is hollow."""
    traces = []
    by_state = len(labels) == 1 and len(set(map(outcome_colour, outcomes))) == len(outcomes)
    pairs = product(enumerate(outcomes), enumerate(labels))
    for ((row, key), (curve, case)), (colour, symbol) in zip(pairs, CURVE_LOOKS, strict=False):
        name = ", ".join(filter(None, [OUTCOMES[key].name * (len(outcomes) > 1), case]))
        colour, at = outcome_colour(key) if by_state else colour, (row, curve)
        for theory in theories.drawn:
            if np.isfinite(values := (refined if theory == REFINED else state.theory)[at]).any():
                look = theories.look(theory, for_plotly(name) or "Simulation")
                traces.append(
                    line(state.values, values, colour, 1.8, connectgaps=True, meta={"shows": [THEORY]}, **look)
                )
        named = (
            label(name, symbol=symbol, shows=[OUTCOME])
            if name
            else {"name": "Simulation", "meta": {"shows": [OUTCOME]}}
        )
        traces.append(points(state.values, state.mean[at], state.error[at], (colour, symbol), **named))
        traces[-1]["marker"]["symbol"] = np.where(going[curve], f"{symbol}-open", symbol).tolist()
    return traces


def course(key: str, across: str, places: Sequence[float], values: NDArray) -> str:
    """What raising a parameter does to an outcome, from its first value to its last. It has no full stop."""
    low, high, first, last = *map(number, (places[0], places[-1])), *(outcome_value(key, v) for v in values[[0, -1]])
    way = (
        f"From {low} contacts to {high}" if across == _CONTACTS else f"As “{lowered(across)}” goes from {low} to {high}"
    )
    start = f"{way}, {OUTCOMES[key].phrase}"
    beyond = [values.min() - values[[0, -1]].min(), values.max() - values[[0, -1]].max()]
    if max(map(abs, beyond)) > _TURN * max(np.ptp(values), _TURN * np.abs(values).max()):
        turn = values.min() if -beyond[0] > beyond[1] else values.max()
        return f"{start} goes from {first} by way of {outcome_value(key, turn)} to {last}"
    if first == last:
        return f"{start} stays near {last}"
    return f"{start} {'rises' if values[-1] > values[0] else 'falls'} from {first} to {last}"


def _summary(state: GridProgress, key: str, across: str, labels: Sequence[str]) -> str:
    known = np.flatnonzero(np.isfinite(state.mean[0]).all(axis=0))
    if not len(known):
        return "The points are on their way." if state.progress < 1 else "This measure is not defined here."
    if len(labels) == 1:
        return f"{course(key, across, np.take(state.values, known).tolist(), state.mean[0, 0, known])}."
    widest = int(known[np.ptp(state.mean[0][:, known], axis=0).argmax()])
    values = state.mean[0, :, widest]
    least, most = (f"{outcome_value(key, values[i])} ({labels[i]})" for i in np.argsort(values)[[0, -1]])
    where = f"“{lowered(across)}” is {number(state.values[widest])}"
    return f"Where {where}, {OUTCOMES[key].phrase} differs most: {most} against {least}."


def draw(
    opened: Opened, experiment: Grid | DegreeProfile, state: GridProgress, thresholds: ThresholdSummary
) -> Picture:
    scenario, theories = opened.scenario, thresholds.theories
    refined = _refined_values(experiment, state, theories.refined)
    if isinstance(experiment, Grid):
        outcomes, across, log = experiment.outcomes, axis_title(opened, "x"), opened.view.is_log("x")
        labels = [line_label(opened, curve) for curve in experiment.lines]
    else:
        outcomes, across, log = (size_key(scenario),), _CONTACTS, False
        labels = [case_label(scenario, case) for case in opened.view.cases()]
    shares = all(OUTCOMES[key].share for key in outcomes)
    title = OUTCOMES[outcomes[0]].name if len(outcomes) == 1 else "Share" if shares else "Value"
    fates = Fates.of(experiment.scenarios, state.signs)
    going = np.broadcast_to(fates.unsettled.reshape(len(labels), -1), state.mean.shape[1:])
    traces = _traces(state, outcomes, labels, theories, refined, going)
    chart = figure(
        traces,
        {"y": title},
        "; ".join(filter(None, ["dots: simulation", theories.key(traces)])),
        xaxis=axis(across, state.values if log else None),
        yaxis=axis(share=shares, range=None if isinstance(experiment, Grid) else [0, 1]),
        hovermode="closest",
    )

    def rows() -> Iterator[Row]:
        for place in np.ndindex(state.mean.shape):
            row, curve, point = place
            columns: dict[str, Any] = {"outcome": outcomes[row]}
            if isinstance(experiment, Grid):
                columns["swept"], index = experiment.lines[curve].key, curve * len(state.values) + point
            else:
                columns["degree"], index = state.values[point], curve
            yield from outcome_rows(experiment.scenarios[index], state, (row, curve, point), **columns)
            if np.isfinite(refined[place]):
                yield experiment.scenarios[index], {"source": "refined", **columns, "value": float(refined[place])}

    notes = [f"Points are means of {scenario.runs:,} simulated runs, with bars of one standard error."]
    if np.isfinite(state.theory).any():
        notes[0] += " Dashed lines are theory."
        notes += theories.notes(scenario)
    elif state.progress == 1:
        notes[0] += " The theory does not give this measure."
    remark = unsettled(opened, "At the hollow points, it has", list(compress(experiment.scenarios, fates.unsettled)))
    return Picture([chart], _summary(state, outcomes[0], across, labels), remark=remark, notes=notes, rows=rows)
