"""The time series of every state, with theory, and the outbreak that awareness spared."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.figure import Figure, Trace, axis, band, figure, key_entry, line, thinned
from layouts.pictures.picture import Picture, headline, threshold_headline
from layouts.text import lowered, number, percent
from sim.experiments.ensemble import Curves, EnsembleProgress, Ensembles, Result
from sim.experiments.outcomes import OUTCOMES, size_key
from sim.links.exports import series_rows
from sim.links.opening import Opened
from sim.models.model import NEWS_STATES, STATES
from sim.models.record import ScenarioRecord

NO_AWARENESS = "No awareness"
# States that are only what the others leave over are drawn lightly.
_BACKGROUND = "susceptible", "unaware", "silent"
_PANEL_TITLES = [
    {"text": title, "x": 0, "xref": "paper", "y": height, "yref": "paper", "yanchor": "middle", "xanchor": "right"}
    | {"textangle": -90, "showarrow": False}
    for title, height in (("Health", 0.69), ("News", 0.15))
]
_TIDY_HORIZONS = [step * 10**power for power in range(1, 5) for step in (1, 1.5, 2, 3, 4, 5, 6, 8)]


def horizon(scenario: ScenarioRecord, infected: Iterable[NDArray]) -> int:
    """How many steps are worth showing: a tidy number, so that the axis seldom changes."""
    if not scenario.engine.dies_out:
        return scenario.steps
    last = max(int(np.flatnonzero(row >= 0.01 * row.max())[-1]) for row in infected)
    return int(min(scenario.steps, next((tidy for tidy in _TIDY_HORIZONS if tidy >= 1.1 * last), math.inf)))


def _axis_of(state: str) -> str:
    return "y2" if state in NEWS_STATES else "y"


def _end_labels(ends: Mapping[str, float], inside: bool) -> list[dict[str, Any]]:
    """Each state's name at the end of its curve, moved just enough not to touch another."""
    labels = []
    for panel, gap in ("y", 0.095), ("y2", 0.22):
        states = sorted((state for state in ends if _axis_of(state) == panel), key=ends.__getitem__)
        heights = np.array([ends[state] for state in states]) - gap * np.arange(len(states))
        heights = np.maximum.accumulate(heights).clip(gap / 4, 1 - gap * (len(states) - 1)) + gap * np.arange(
            len(states)
        )
        for state, height in zip(states, heights.tolist(), strict=True):
            look = {"font": {"color": f"var(--{state})", "weight": 600}, "showarrow": False, "xanchor": "left"}
            look |= (
                {"xanchor": "right", "yshift": 11, "bgcolor": "var(--surface)", "opacity": 0.9, "borderpad": 0}
                if inside
                else {}
            )
            labels.append({"text": STATES[state], "x": 1, "xref": "paper", "y": height, "yref": panel} | look)
    return labels


def state_line(state: str, steps: NDArray, shares: NDArray, **more: Any) -> Trace:
    look = {"name": STATES[state], "yaxis": _axis_of(state), "hovertemplate": "%{y:.1%}"} | more
    return line(steps, shares, f"var(--{state})", 1.5 if state in _BACKGROUND else 3, **look)


def state_figure(
    traces: list[Trace], ends: Mapping[str, float], last: int, narrow: bool = False, **layout: Any
) -> Figure:
    """Health above and news below, on one time axis. A narrow figure has its names inside."""
    shares: dict[str, Any] = {"automargin": False, "share": True, "range": [-0.02, 1.03], "tickvals": [0, 0.5, 1]}
    return figure(
        traces,
        xaxis=axis("Time, in steps", range=[0, last], anchor="y2", showgrid=False, tickangle=0, automargin=False),
        yaxis=axis("", domain=[0.37, 1], **shares),
        yaxis2=axis("", domain=[0, 0.29], **shares),
        annotations=_end_labels(ends, inside=narrow) + _PANEL_TITLES * (not narrow),
        # Plotly draws a figure several times over to find margins by itself.
        margin={"l": 3.2 if narrow else 4.8, "r": 0.8, "t": 0.8 if narrow else 2.4, "b": 3.4, "autoexpand": False},
        hovermode="x unified",
        hoversubplots="axis",
        **layout,
    )


def _figure(result: Result, baseline: Curves | None) -> Figure:
    scenario, simulation = result.scenario, result.simulation
    theory_name = f"Theory ({scenario.engine.theory_name})"
    leading = simulation if simulation.parts else result.theory
    last = horizon(scenario, [curves.series["infected"] for curves in (leading, baseline) if curves])
    # Theory arrives first, and is drawn on the axis that the page already has, which may be longer.
    steps = thinned(last + 1 if simulation.parts else scenario.steps + 1)
    traces = [
        key_entry("Simulation", "var(--ink)", 3, "solid"),
        key_entry(theory_name, "var(--ink)", 1.5, "dash"),
        key_entry(NO_AWARENESS, "var(--infected)", 5, "solid", opacity=0.3),
    ]
    if baseline:
        look: Trace = {"name": NO_AWARENESS, "legendgroup": NO_AWARENESS, "opacity": 0.3, "hovertemplate": "%{y:.1%}"}
        traces.append(line(steps, baseline.series["infected"][steps], "var(--infected)", 5, **look))
    for state in scenario.states:
        colour, panel = f"var(--{state})", _axis_of(state)
        if simulation.parts:
            low, high = simulation.band(state, steps)
            traces.append(band(steps, low, high, colour, yaxis=panel, legendgroup="Simulation"))
            traces.append(state_line(state, steps, simulation.series[state][steps], legendgroup="Simulation"))
        if state in result.theory.series:
            look = {"name": f"{STATES[state]}, theory", "legendgroup": theory_name, "yaxis": panel, "hoverinfo": "skip"}
            strength = 0.45 if state in _BACKGROUND else 0.9
            traces.append(
                line(steps, result.theory.series[state][steps], colour, 1.5, "dash", opacity=strength, **look)
            )
    ends = {state: float(row[last]) for state, row in leading.series.items()}
    return state_figure(traces, ends, last, meta={"provisional": not simulation.parts})


def _headlines(result: Result, baseline: Curves | None) -> list[Any]:
    scenario, size = result.scenario, size_key(result.scenario)
    threshold = threshold_headline(scenario, result.threshold)
    peak = outbreak = averted = "…", "simulating"
    if result.simulation.parts:
        summary, theory = result.simulation.summary, result.theory.summary
        when = f"on average at step {summary['peak_time']:.0f}"
        if size == "steady_infected" and result.simulation.series["infected"].max() < 1.05 * summary[size]:
            when = f"levels off by step {summary['time_to_steady']:.0f}"
        peak = percent(summary["peak_infected"]), when
        outbreak = (
            percent(summary[size]),
            f"theory ({scenario.engine.theory_name}): {percent(theory[size])}",
        )
        if baseline:
            spared = round((baseline.summary[size] - summary[size]) * scenario.n)
            meaning = "people in all" if size == "ever_infected" else "at any one time"
            averted = f"{spared:,}".replace("-", "−"), f"of {scenario.n:,} {meaning}"
    return [
        headline("peak", "Infected at a run's peak", *peak),
        headline("size", OUTCOMES[size].name, *outbreak),
        headline("averted", "Cases averted by awareness", *averted),
        threshold,
    ]


def _summary(result: Result, baseline: Curves | None) -> str:
    if not (result.simulation.parts and baseline):
        return "The dashed curves are theory. The simulation is on its way."
    size = size_key(result.scenario)
    ours, unaware = (percent(curves.summary[size]) for curves in (result.simulation, baseline))
    against = f", against {unaware} if nobody took care" * (baseline.scenario != result.scenario)
    if size == "ever_infected":
        return f"{ours} of people catch the disease{against}."
    return f"In the long run {ours} of people are ill at any time{against}."


def _hint(result: Result) -> str:
    keys = ("peak_infected", size_key(result.scenario)) if result.simulation.parts else ()
    differs = any(abs(result.simulation.summary[key] - result.theory.summary[key]) > 0.1 for key in keys)
    return "Theory differs; see below." * differs


def _network_note(result: Result) -> str:
    facts, n = result.network, result.scenario.n
    note = (
        f"As built, the {n:,} people have on average {number(2 * facts['info_edges'] / n)} friends and "
        f"{number(2 * facts['contact_edges'] / n)} contacts."
    )
    gathered = [f"{lowered(OUTCOMES[key].name)}: {number(value)}" for key, value in facts.items() if key in OUTCOMES]
    return f"{note} Over time they move, which gives {'; '.join(gathered)}." if gathered else note


def _notes(result: Result) -> list[str]:
    scenario, explanation = result.scenario, result.scenario.model.explanation
    notes = [
        f"Solid lines are the mean of {scenario.runs:,} simulated outbreaks, and the bands hold 80% of them. "
        "Runs peak at different times, so the mean curve peaks lower than they do. " + _network_note(result),
        explanation.theory_gap,
        f"{result.threshold.basis} {explanation.threshold_gap}",
    ]
    if result.simulation.parts and scenario.engine.dies_out:
        going = int((result.simulation.histories.series["infected"][:, -1] > 0).sum())
        notes[:0] = [
            f"{going} runs had not ended at step {scenario.steps:,}: raise Steps for their final size."
        ] * bool(going)
    return notes


def draw(opened: Opened, experiment: Ensembles, state: EnsembleProgress) -> Picture:
    result, baseline = state.results[0], state.no_awareness

    def rows() -> Iterable:
        assert baseline
        steps = 1 + horizon(result.scenario, [curves.series["infected"] for curves in (result.simulation, baseline)])
        yield from series_rows(result.scenario, {"simulation": result.simulation, "theory": result.theory}, steps=steps)
        yield from series_rows(baseline.scenario, {"no_awareness": baseline}, ["infected"], steps)

    return Picture(
        [_figure(result, baseline)],
        _summary(result, baseline),
        _headlines(result, baseline),
        _notes(result),
        hint=_hint(result),
        rows=rows,
    )
