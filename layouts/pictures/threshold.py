"""The threshold in theory, and as the simulation measures it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.figure import CURVE_LOOKS, Figure, Trace, axis, figure, label, line, marker_line, points
from layouts.pictures.picture import Picture, headline
from layouts.pictures.sweep import axis_title, line_label, threshold_rows
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import for_plotly, number, threshold
from sim.experiments.measured_threshold import Measurement
from sim.experiments.thresholds import ThresholdProgress, Thresholds
from sim.links.exports import Row
from sim.links.parsing import Opened
from sim.links.view import PAPER, REFINED

_MEASURED = "var(--infected)"
_OWNERS = {REFINED: "the theory's value", PAPER: "the paper's value"}


def _measured_points(experiment: Thresholds, state: ThresholdProgress, curve: int) -> tuple[list, list, list]:
    values = experiment.measured[curve].values
    found = state.measurements[curve * len(values) : (curve + 1) * len(values)]
    return list(values[: len(found)]), [m.beta or math.nan for m in found], [m.error or 0 for m in found]


def _against_parameter(
    opened: Opened, experiment: Thresholds, state: ThresholdProgress, theories: Theories, lines: dict[str, NDArray]
) -> Figure:
    view, traces = opened.view, []
    for index, (curve, look) in enumerate(zip(experiment.lines, CURVE_LOOKS, strict=False)):
        name = line_label(opened, curve)
        # The curve's name goes to the first of its traces.
        named = label(name, symbol=look[1]) if name else {}
        for theory in (each for each in theories.drawn if np.isfinite(lines[each][index]).any()):
            style = theories.look(theory, for_plotly(name) or "Threshold")
            if name:
                style |= {"mode": "lines+markers", "marker": {"symbol": f"{look[1]}-open", "size": 6}}
            colour = look[0] if name else "var(--ink)"
            traces.append(line(curve.values, lines[theory][index], colour, 2.2, **named | style))
            named = {}
        if experiment.measured:
            x, y, error = _measured_points(experiment, state, index)
            traces.append(points(x, y, error, look if name else (_MEASURED, "circle"), **named) | {"name": "Measured"})
    own = state.measurements[0] if experiment.measure_base and state.measurements else None
    if own and own.beta and len(swept := view.keys("x")) == 1:
        here = opened.scenario[swept[0]]
        if view["x_min"] <= here <= view["x_max"]:
            traces.append(points([here], [own.beta], [own.error or 0], (_MEASURED, "circle"), name="Measured here"))
    layout: dict[str, Any] = {}
    if view["x"] == ("lambda",) and state.lambda_c and view["x_min"] < state.lambda_c < view["x_max"]:
        shape, words = marker_line(state.lambda_c, "λ_c", "var(--aware)", view.is_log("x"), 0.97, "dot")
        layout = {"shapes": [shape], "annotations": [words]}
    low, high = (math.log10(view[end]) if view.is_log("x") else view[end] for end in ("x_min", "x_max"))
    span = [low - (high - low) / 30, high + (high - low) / 30]
    across = axis(axis_title(opened, "x"), view.ticks("x") if view.is_log("x") else None, range=span)
    key = "; ".join(filter(None, ["dots: measured" * any("error_y" in each for each in traces), theories.key(traces)]))
    return figure(traces, {"y": "Threshold β_c"}, key, xaxis=across, yaxis=axis(), **layout)


def _scan(found: Measurement | None, thresholds: dict[str, float], race_from: float | None) -> Figure:
    traces, marks = [], []
    if found:
        look: Trace = {"mode": "lines+markers", "marker": {"size": 6}, "name": "How much runs differ"}
        traces.append(line(found.betas, found.spread, _MEASURED, 1.5, **look))
        marks += [marker_line(found.beta, "Measured", _MEASURED, True, 0.02, "solid")] if found.beta else []
        marks += [marker_line(race_from, "Before news", "var(--muted)", True, 0.48)] if race_from else []
        for theory, beta_c in thresholds.items():
            refined = "After news" if race_from else "Theory"
            text, height, dash = (refined, 0.17, "dash") if theory == REFINED else ("Paper's", 0.33, "dot")
            marks.append(marker_line(beta_c, text, "var(--ink)", True, height, dash))
    return figure(
        traces,
        {"y": "How much runs differ"},
        xaxis=axis("Chance to infect β", log_over=found.betas if found else [0.01, 1]),
        yaxis=axis(),
        shapes=[shape for shape, _ in marks],
        annotations=[words for _, words in marks],
    )


def _yardsticks(own: dict[str, float], race_from: float | None) -> dict[str, float]:
    """The leading theory's thresholds by their names. It has two where disease and news race."""
    leading = {_OWNERS[theory]: beta_c for theory, beta_c in list(own.items())[:1]}
    if race_from is None:
        return leading
    after = {f"{name} after the news": beta_c for name, beta_c in leading.items()}
    return {f"{_OWNERS[REFINED]} before the news": race_from} | after


def _summary(experiment: Thresholds, state: ThresholdProgress, yardsticks: dict[str, float], leading: NDArray) -> str:
    if state.progress < 1:
        return "Simulating many outbreaks, to find the β at which they begin."
    if not experiment.measure_base:
        measured = np.array([m.beta for m in state.measurements], float)
        spans = {"theory": leading[np.isfinite(leading)], "simulation": measured[np.isfinite(measured)]}
        known = [f"from {threshold(v.min())} to {threshold(v.max())} in {name}" for name, v in spans.items() if len(v)]
        return f"The threshold ranges {', and '.join(known)}." if known else "No threshold was found in this range."
    found = state.measurements[0].beta
    if found is None:
        return "The simulation shows no clear threshold: the spread between runs has no peak."
    finding = f"Simulated outbreaks begin near β\u00a0=\u00a0{threshold(found)}"
    if not yardsticks:
        return f"{finding}."
    nearest = min(yardsticks, key=lambda name: abs(math.log(found / yardsticks[name])))
    ratio = f"{found / yardsticks[nearest]:.1f}"
    return f"{finding}, {'close to' if ratio == '1.0' else f'{ratio} times'} {nearest}."


def _headlines(experiment: Thresholds, state: ThresholdProgress, thresholds: ThresholdSummary) -> list[Any]:
    found, measured = state.measurements[0] if experiment.measure_base and state.measurements else None, []
    if found and found.beta:
        error = f", ± {number(found.error, 1)}" if found.error else ""
        measured = [headline("measured", threshold(found.beta), f"measured{error}")]
    return [*measured, *thresholds.headline()]


def draw(opened: Opened, experiment: Thresholds, state: ThresholdProgress, thresholds: ThresholdSummary) -> Picture:
    theories, along = thresholds.theories, experiment.scenarios[1:]
    refined = np.array([theories.refined.beta_c(each) for each in along], float).reshape(state.beta_c.shape)
    lines, rates = {REFINED: refined, PAPER: state.beta_c}, theories.refined.growth_rates.get(opened.scenario)
    known = {REFINED: rates.after.beta_c if rates else None, PAPER: state.own.beta_c}
    own = {theory: beta_c for theory in theories.drawn if (beta_c := known[theory])}
    race = thresholds.race_from if experiment.measure_base else None
    figures: list[Figure | None] = [_against_parameter(opened, experiment, state, theories, lines)]
    if experiment.measure_base:
        # With no theory, that chart would hold a single point.
        if not (opened.scenario.engine.has_growth or state.own.beta_c):
            figures.clear()
        figures.append(_scan(state.measurements[0] if state.measurements else None, own, race))

    def rows() -> Iterator[Row]:
        yield from threshold_rows(along, state.beta_c, refined)
        for scan, found in zip(experiment.scans, state.measurements, strict=True):
            measured = {"value": found.beta or math.nan, "standard_error": found.error or math.nan}
            yield scan.scenario, {"source": "simulation", "outcome": "beta_c", **measured}
            name = "variability" if scan.dies_out else "susceptibility"
            for beta, spread in zip(found.betas.tolist(), found.spread.tolist(), strict=True):
                yield scan.scenario.replace(beta=beta), {"source": "simulation", "outcome": name, "value": spread}

    if experiment.scans[0].by_crossing:
        method = "a middling outbreak is as likely to keep growing as a small one (lattices' runs differ most below it)"
    elif experiment.scans[0].dies_out:
        method = "some outbreaks from a single case fizzle and others take off (their variability)"
    else:
        method = "the number of ill people swings most widely (its susceptibility)"
    notes = [
        f"Below the threshold outbreaks fade, and above it they grow. It is measured as the β at which {method}.",
        *theories.notes(opened.scenario)[:-1],
        *thresholds.notes(),
    ]
    if state.lambda_c is not None:
        notes.append(
            f"The news has a threshold of its own, λ_c = {number(state.lambda_c, 2)}. In the paper's theory, "
            "awareness moves β_c only above it."
        )
    summary = _summary(experiment, state, _yardsticks(own, race), lines[theories.drawn[0]])
    racing = "Above it, an outbreak can grow until the news catches up."
    remark = [f"Before the news is out, the theory's threshold is {threshold(race)}. {racing}"] if race else []
    return Picture(figures, summary, _headlines(experiment, state, thresholds), remark=remark, notes=notes, rows=rows)
