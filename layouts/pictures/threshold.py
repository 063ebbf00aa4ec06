"""The threshold in theory, and as the simulation measures it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from layouts.pictures.figure import CURVE_LOOKS, Figure, Trace, axis, figure, line, marker_line, points
from layouts.pictures.picture import Picture, headline, threshold_headline
from layouts.pictures.sweep import axis_title, line_label
from layouts.text import for_plotly, number
from sim.experiments.critical import Measurement
from sim.experiments.thresholds import ThresholdProgress, Thresholds
from sim.links.exports import Row
from sim.links.opening import Opened

_MEASURED = "var(--infected)"


def _measured_points(experiment: Thresholds, state: ThresholdProgress, curve: int) -> tuple[list, list, list]:
    values = experiment.measured[curve].values
    found = state.measurements[curve * len(values) : (curve + 1) * len(values)]
    return list(values[: len(found)]), [m.beta or math.nan for m in found], [m.error or 0 for m in found]


def _against_parameter(opened: Opened, experiment: Thresholds, state: ThresholdProgress) -> Figure:
    view, traces = opened.view, []
    for index, (curve, look) in enumerate(zip(experiment.lines, CURVE_LOOKS, strict=False)):
        label = for_plotly(line_label(opened, curve))
        colour = look[0] if label else "var(--ink)"
        marks = {"mode": "lines+markers", "marker": {"symbol": f"{look[1]}-open", "size": 6}} if label else {}
        traces.append(
            line(
                curve.values,
                state.beta_c[index],
                colour,
                2.2,
                "dash",
                name=label or "Theory",
                showlegend=state.own.beta_c is not None,
                legendgroup=label,
                **marks,
            )
        )
        if experiment.measured:
            entry: Trace = {
                "name": f"{label}, measured" if label else "Measured",
                "showlegend": not label,
                "legendgroup": label,
            }
            traces.append(
                points(*_measured_points(experiment, state, index), look if label else (_MEASURED, "circle"), **entry)
            )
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
    return figure(traces, xaxis=across, yaxis=axis("Threshold β_c"), showlegend=True, **layout)


def _scan(found: Measurement | None, beta_c: float | None) -> Figure:
    traces, marks = [], []
    if found:
        look: Trace = {
            "mode": "lines+markers",
            "marker": {"size": 6},
            "name": "How much runs differ",
            "showlegend": True,
        }
        traces.append(line(found.betas, found.spread, _MEASURED, 1.5, **look))
        marks += [marker_line(found.beta, "Measured", _MEASURED, True, 0.04, "solid")] if found.beta else []
        marks += [marker_line(beta_c, "Theory", "var(--ink)", True, 0.04, side="right")] if beta_c else []
    return figure(
        traces,
        xaxis=axis("Chance to infect β", log_over=found.betas if found else [0.01, 1]),
        yaxis=axis("Spread between runs", rangemode="tozero"),
        shapes=[shape for shape, _ in marks],
        annotations=[words for _, words in marks],
        showlegend=True,
    )


def _summary(experiment: Thresholds, state: ThresholdProgress) -> str:
    beta_c = state.own.beta_c
    if state.progress < 1:
        return "Simulating many outbreaks, to find the β at which they differ most."
    if not experiment.measure_base:
        known = [f"{number(min(v))} to {number(max(v))}" if (v := values) else "nothing" for values in (
            state.beta_c[np.isfinite(state.beta_c)].tolist(), [m.beta for m in state.measurements if m.beta]
        )]  # fmt: skip
        return f"Across this range theory gives {known[0]} for the threshold, and simulation {known[1]}."
    measured = state.measurements[0].beta
    if measured is None:
        return "The simulation shows no clear threshold: the spread between runs has no peak."
    versus = f", which is {number(measured / beta_c, 2)} times the theory's {number(beta_c)}" if beta_c else ""
    return f"Simulated outbreaks begin near β = {number(measured)}{versus}."


def _headlines(opened: Opened, experiment: Thresholds, state: ThresholdProgress) -> list[Any]:
    numbers = [threshold_headline(opened.scenario, state.own)]
    if experiment.measure_base:
        found = state.measurements[0] if state.measurements else None
        value = ("…", "simulating") if state.progress < 1 else ("None", "no peak was found")
        if found and found.beta:
            value = number(found.beta), f"± {number(found.error or 0, 2)} standard error"
        numbers.append(headline("measured", "Threshold, measured", *value))
    if state.lambda_c is not None:
        numbers.append(
            headline(
                "news", "The news's own threshold λ_c", number(state.lambda_c), "below it, awareness cannot move β_c"
            )
        )
    return numbers


def draw(opened: Opened, experiment: Thresholds, state: ThresholdProgress) -> Picture:
    figures: list[Figure | None] = [_against_parameter(opened, experiment, state)]
    if experiment.measure_base:
        figures.append(_scan(state.measurements[0] if state.measurements else None, state.own.beta_c))

    def rows() -> Iterator[Row]:
        for scenario, beta_c in zip(experiment.scenarios[1:], state.beta_c.ravel().tolist(), strict=True):
            yield scenario, {"source": "theory", "outcome": "beta_c", "value": beta_c}
        for scan, found in zip(experiment.scans, state.measurements, strict=True):
            measured = {"value": found.beta or math.nan, "standard_error": found.error or math.nan}
            yield scan.scenario, {"source": "simulation", "outcome": "beta_c", **measured}
            name = "variability" if scan.dies_out else "susceptibility"
            for beta, spread in zip(found.betas.tolist(), found.spread.tolist(), strict=True):
                yield scan.scenario.replace(beta=beta), {"source": "simulation", "outcome": name, "value": spread}

    if experiment.scans[0].dies_out:
        method = "some outbreaks from a single case fizzle and others take off (their variability)"
    else:
        method = "the number of ill people swings most widely (its susceptibility)"
    notes = [
        f"{state.own.basis} {opened.scenario.model.explanation.threshold_gap}",
        f"Below the threshold outbreaks fade, and above it they grow. It is measured as the β at which {method}.",
    ]
    return Picture(figures, _summary(experiment, state), _headlines(opened, experiment, state), notes, rows=rows)
