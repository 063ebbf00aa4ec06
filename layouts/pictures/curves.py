"""The time series, with theory, and the outbreak that awareness spared."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.figure import Figure, Trace, axis, band, figure, line, thinned
from layouts.pictures.picture import Outbreak, Picture, headline
from layouts.pictures.standing import Standing
from layouts.pictures.theories import Theories
from layouts.text import lowered, number, percent
from sim.experiments.curves import STILL_ILL, Curves
from sim.experiments.ensemble import EnsembleProgress, Ensembles, Result
from sim.experiments.outcomes import OUTCOMES, size_key
from sim.links.exports import series_rows
from sim.links.opening import Opened, query
from sim.links.view import NO_AWARENESS, PAPER, REFINED, THEORY
from sim.models.model import NEWS_STATES, STATES
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import is_local

_POINTS_BEYOND = 25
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


def axis_of(state: str) -> str:
    return "y2" if state in NEWS_STATES else "y"


def state_line(state: str, steps: NDArray, shares: NDArray, **more: Any) -> Trace:
    look = {"name": STATES[state], "yaxis": axis_of(state), "hovertemplate": "%{y:.1%}"} | more
    return line(steps, shares, f"var(--{state})", 1.5 if state in _BACKGROUND else 3, **look)


def state_figure(
    traces: list[Trace], last: int, annotations: list[dict[str, Any]], narrow: bool = False, **layout: Any
) -> Figure:
    """Health above and news below, on one time axis."""
    shares: dict[str, Any] = {"automargin": False, "share": True, "range": [-0.02, 1.03], "tickvals": [0, 0.5, 1]}
    return figure(
        traces,
        xaxis=axis("Time, in steps", range=[0, last], anchor="y2", showgrid=False, tickangle=0, automargin=False),
        yaxis=axis("", domain=[0.37, 1], **shares),
        yaxis2=axis("", domain=[0, 0.29], **shares),
        annotations=annotations,
        # Plotly draws a figure several times over to find margins by itself.
        margin={
            "l": 3.2 if narrow else 4.8,
            "r": 0.8 if narrow else 1.4,
            "t": 0.8 if narrow else 2.4,
            "b": 3.4,
            "autoexpand": False,
        },
        hovermode="x unified",
        hoversubplots="axis",
        **layout,
    )


def runs_so_far(results: Iterable[Result]) -> list[dict[str, Any]]:
    """A label for a picture whose runs are not all in."""
    unfinished = [(r.simulation.runs, r.scenario.runs) for r in results if r.simulation.runs < r.scenario.runs]
    if not unfinished:
        return []
    place = {"x": 0.5, "xref": "paper", "y": 1, "yref": "paper", "yanchor": "top", "showarrow": False}
    look = {"font": {"color": "var(--muted)"}, "bgcolor": "var(--surface)"}
    return [{"text": "{:,} of {:,} runs so far".format(*min(unfinished))} | place | look]


def _figure(result: Result, baseline: Curves | None, theories: Theories) -> Figure:
    """It holds every curve. `meta.curves` says which entries of the link's `curves` a trace needs to be drawn."""
    scenario, simulation = result.scenario, result.simulation
    last = horizon(scenario, [curves.series["infected"] for curves in (simulation, baseline) if curves])
    # The browser may hold on to a longer axis, so a few points go on to the end.
    steps = np.union1d(thinned(last + 1), np.geomspace(last, scenario.steps, _POINTS_BEYOND).round().astype(int))
    traces, dashed = [], []
    for state in scenario.states:
        colour, panel = f"var(--{state})", axis_of(state)
        own: Trace = {"legendgroup": state, "meta": {"curves": [state]}}
        low, high = simulation.band(state, steps)
        traces.append(band(steps, low, high, colour, yaxis=panel, **own))
        traces.append(state_line(state, steps, simulation.series[state][steps], showlegend=True, **own))
        for theory, curves in theories.drawn_curves(result).items():
            if state in curves.series:
                look: Trace = {"yaxis": panel, "hoverinfo": "skip", "meta": {"curves": [state, THEORY]}}
                look |= theories.look(theory, STATES[state]) | {"opacity": 0.45 if state in _BACKGROUND else 0.9}
                dashed.append(line(steps, curves.series[state][steps], colour, 1.5, **look))
    if simulation.self_taught is not None:
        look = {"name": "Learnt by falling ill", "showlegend": True, "yaxis": "y2", "opacity": 0.4}
        look["meta"] = {"curves": ["aware"]}
        traces.append(band(steps, 0 * steps, simulation.self_taught[steps], "var(--aware)", **look))
    if baseline:
        look = {"name": "No awareness", "showlegend": True, "opacity": 0.3, "hovertemplate": "%{y:.1%}"}
        look["meta"] = {"curves": [NO_AWARENESS]}
        traces.append(line(steps, baseline.series["infected"][steps], "var(--infected)", 5, **look))
    key = [entry | {"meta": {"curves": [THEORY]}} for entry in theories.key(dashed, 1.5)]
    return state_figure(traces + dashed + key, last, [*_PANEL_TITLES, *runs_so_far([result])])


def _headlines(result: Result, baseline: Curves | None, standing: Standing) -> list[Any]:
    scenario, size, summary = result.scenario, size_key(result.scenario), result.simulation.summary
    # The drawn curve's own peak: on a plateau, single runs peak at any time.
    infected = result.simulation.series["infected"]
    when = f"around step {infected.argmax()}"
    if size == "steady_infected" and infected.max() < 1.05 * summary[size]:
        when = f"levels off by step {summary['time_to_steady']:.0f}"
    names = {REFINED: "refined theory" if scenario.engine.has_growth else "well mixed", PAPER: "paper's theory"}
    known = standing.theories.curves(result)
    in_theory = ", ".join(f"{names[theory]}\u00a0{percent(curves.summary[size])}" for theory, curves in known.items())
    averted = "…", "simulating"
    if baseline:
        spared = round((baseline.summary[size] - summary[size]) * scenario.n)
        meaning = "people in all" if size == "ever_infected" else "at any one time"
        averted = f"{spared:,}".replace("-", "−"), f"of {scenario.n:,} {meaning}"
    return [
        headline("peak", "Peak infected", percent(summary["peak_infected"]), when),
        headline("size", OUTCOMES[size].name, percent(summary[size]), in_theory),
        headline("averted", "Averted by news", *averted),
        *standing.r0_headline(),
        standing.headline(result.simulation, baseline),
    ]


def _summary(result: Result, baseline: Curves | None) -> str:
    size = size_key(result.scenario)
    ours, against = percent(result.simulation.summary[size]), ""
    if baseline and result.scenario.takes_care:
        against = f", against {percent(baseline.summary[size])} if nobody took care"
    if size == "ever_infected":
        return f"{ours} of people catch the disease{against}."
    return f"In the long run {ours} of people are ill at any time{against}."


def _why_theory_differs(result: Result, theories: Theories) -> str:
    """Empty where the leading theory is within five points of the simulation, in size and at the peak."""
    scenario, simulation, size = result.scenario, result.simulation, size_key(result.scenario)
    theory = theories.drawn_curves(result).get(theories.drawn[0])
    if theory is None:
        return ""
    peaks = [float(curves.series["infected"].max()) for curves in (simulation, theory)]
    if max(abs(simulation.summary[size] - theory.summary[size]), np.ptp(peaks)) <= 0.05:
        return ""
    if theories.drawn[0] == PAPER:
        return "The paper's theory differs; see below."
    if not scenario.engine.has_growth:
        return "The dashed crowd is well mixed; see below."
    if np.mean(simulation.by_run[size] < theory.summary[size] / 10) >= 0.1:
        return "Theory differs: it leaves out the runs that die out early."
    if is_local(scenario.blueprint.contact):
        return "Theory differs: it misses the longer loops among these contacts."
    return "Theory differs; see below."


def _network_note(facts: Mapping[str, float]) -> str:
    n = facts["nodes"]
    note = (
        f"As built, the {n:,} people have on average {number(2 * facts['info_edges'] / n)} friends and "
        f"{number(2 * facts['contact_edges'] / n)} contacts."
    )
    gathered = [f"{lowered(OUTCOMES[key].name)}: {number(value)}" for key, value in facts.items() if key in OUTCOMES]
    return f"{note} Over time they move, which gives {'; '.join(gathered)}." if gathered else note


def _notes(result: Result, standing: Standing) -> list[str]:
    scenario = result.scenario
    notes = [
        f"Solid lines are the mean of {result.simulation.runs:,} simulated outbreaks, and the bands hold 80% of them. "
        "Runs peak at different times, so the mean curve peaks lower than they do.",
        "The shaded part of the aware did not know until they fell ill. The rest were warned.",
        *standing.theories.notes(scenario),
        *standing.notes(),
    ]
    if analysis := result.analysis:
        notes[0] += f" {_network_note(analysis.network)}"
        if analysis.overlap is not None:
            notes[0] += f" {percent(analysis.overlap)} of contacts are also friends."
    if scenario.engine.dies_out:
        going = int(result.simulation.by_run[STILL_ILL].sum())
        notes[:0] = [
            f"{going} runs had not ended at step {scenario.steps:,}: raise Steps for their final size."
        ] * bool(going)
    return notes


def _outbreak(result: Result) -> Outbreak:
    size = size_key(result.scenario)
    return Outbreak(
        scenario=query(result.scenario.pairs(False)), name=OUTCOMES[size].name, size=result.simulation.summary[size]
    )


def draw(opened: Opened, experiment: Ensembles, state: EnsembleProgress, standing: Standing) -> Picture:
    result, baseline, theories = state.results[0], state.no_awareness, standing.theories

    def rows() -> Iterable:
        assert baseline
        steps = 1 + horizon(result.scenario, [curves.series["infected"] for curves in (result.simulation, baseline)])
        yield from series_rows(result.scenario, theories.sources(result), steps=steps)
        yield from series_rows(baseline.scenario, {"no_awareness": baseline}, ["infected"], steps)

    return Picture(
        [_figure(result, baseline, theories)],
        _summary(result, baseline),
        _headlines(result, baseline, standing),
        _notes(result, standing),
        hint=_why_theory_differs(result, theories),
        rows=rows,
        outbreak=_outbreak(result) if state.progress == 1 else None,
    )
