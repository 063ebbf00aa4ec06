"""Pinned results and variations side by side, with the parameters that differ named."""

from collections.abc import Iterator
from typing import Any

from layouts import widgets
from layouts.pictures.curves import horizon, runs_so_far
from layouts.pictures.figure import CURVE_LOOKS, Trace, axis, band, figure, line, thinned
from layouts.pictures.picture import Picture
from layouts.pictures.standing import Standing
from layouts.text import case_label, differing, for_plotly, percent, rich
from sim.experiments.ensemble import EnsembleProgress, Ensembles, Result
from sim.experiments.outcomes import size_key
from sim.links.exports import Row, series_rows
from sim.links.opening import PIN_KEYS, Opened
from sim.models.model import STATES
from sim.models.record import ScenarioRecord

MOST_NAMED = 3


def _slot(opened: Opened, pin: ScenarioRecord) -> int:
    return opened.pin_slots[opened.pins.index(pin)]


def _looks(opened: Opened, count: int) -> list[tuple[str, str]]:
    """A pin's look goes with its slot. The present result has that of the slot which it would take."""
    if count > 1 and not opened.pins:
        return CURVE_LOOKS
    # The first is the followed state's own colour, as in the curves. The palette's second is too like the infected's.
    looks = [(f"var(--{opened.view['state']})", "square"), CURVE_LOOKS[0], *CURVE_LOOKS[3:], *CURVE_LOOKS[1:3]]
    return [looks[slot] for slot in opened.pin_slots] + [
        look for i, look in enumerate(looks) if i not in opened.pin_slots
    ]


def _labels(opened: Opened, scenarios: list[ScenarioRecord]) -> list[str]:
    labels: list[str] = []
    for scenario in scenarios:
        siblings = [each for each in scenarios if each.model.key == scenario.model.key]
        changes = {key: scenario[key] for key in differing(siblings)}
        parts = [f"Pin {_slot(opened, scenario) + 1}"] if scenario in opened.pins else ["Now"] * bool(opened.pins)
        if 0 < len(changes) <= MOST_NAMED:
            parts.append(case_label(scenario, changes))
        elif len(siblings) < len(scenarios):
            parts.append(scenario.model.title)
        labels.append(": ".join(parts) or ("Now" if len(scenarios) == 1 else f"Case {len(labels) + 1}"))
    return labels


def _table(opened: Opened, results: list[Result], labels: list[str]) -> Any:
    scenarios = [result.scenario for result in results]

    def outcome(result: Result, key: str) -> str:
        return percent(result.simulation.summary[key])

    def unpin(scenario: ScenarioRecord) -> Any:
        if scenario not in opened.pins:
            return ""
        place = _slot(opened, scenario)
        return widgets.change(f"Remove pin {place + 1}", {PIN_KEYS[place]: ""}, "button small")

    rows: list[list[Any]] = [
        [rich(parameter.label), *(parameter.describe(each[key]) if key in each else "–" for each in scenarios)]
        for key, parameter in differing(scenarios).items()
    ]
    if len({each.model.key for each in scenarios}) > 1:
        rows.insert(0, ["Model", *(each.model.title for each in scenarios)])
    rows.append(["Infected at a run's peak", *(outcome(result, "peak_infected") for result in results)])
    rows.append(["Outbreak size", *(outcome(result, size_key(result.scenario)) for result in results)])
    rows += [["Pinned", *map(unpin, scenarios)]] * bool(opened.pins)
    return widgets.table("What differs, and what comes of it", ["Setting", *map(rich, labels)], rows)


def _summary(opened: Opened, results: list[Result], labels: list[str]) -> str:
    followed = opened.view["state"]
    if len(results) == 1:
        first = "Pinned. Now move" if opened.pins else "Pin the result, then move"
        return f"{first} a slider: the old and the new outbreak will be drawn together."
    rows = [
        (r.simulation.series[followed], label)
        for r, label in zip(results, labels, strict=True)
        if followed in r.simulation.series
    ]
    passes = followed in ("infected", "aware") and all(row[-1] < row.max() / 2 for row, _ in rows)
    values = sorted((float(row.max() if passes else row[-1]), label) for row, label in rows)
    least, most = (f"{percent(value)} ({label})" for value, label in (values[0], values[-1]))
    return f"{'At its peak' if passes else 'At the end'}, the {STATES[followed].lower()} share is {least} to {most}."


def draw(opened: Opened, experiment: Ensembles, state: EnsembleProgress, standing: Standing) -> Picture:
    results, followed, theories = state.results, opened.view["state"], standing.theories
    labels = _labels(opened, [result.scenario for result in results])
    last = max(horizon(result.scenario, [result.simulation.series["infected"]]) for result in results)
    traces = []
    for result, label, (colour, symbol) in zip(results, labels, _looks(opened, len(results)), strict=False):
        steps = thinned(min(last, result.scenario.steps) + 1)
        for theory, curves in theories.drawn_curves(result).items():
            if followed in curves.series:
                look: Trace = theories.look(theory, for_plotly(label)) | {"hoverinfo": "skip", "opacity": 0.55}
                traces.append(line(steps, curves.series[followed][steps], colour, 1.3, **look))
        if followed in result.simulation.series:
            low, high = result.simulation.band(followed, steps)
            traces.append(band(steps, low, high, colour, legendgroup=label))
            marks: Trace = {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 9, "maxdisplayed": 10}}
            look = {"name": for_plotly(label), "legendgroup": label, "showlegend": True, "hovertemplate": "%{y:.1%}"}
            traces.append(line(steps, result.simulation.series[followed][steps], colour, 3, **look, **marks))
    traces += theories.key(traces, 1.3)
    chart = figure(
        traces,
        xaxis=axis("Time, in steps", range=[0, last], showgrid=False),
        yaxis=axis(STATES[followed], share=True, rangemode="tozero"),
        hovermode="x unified",
        showlegend=True,
        annotations=runs_so_far(results),
    )

    def rows() -> Iterator[Row]:
        for result in results:
            yield from series_rows(result.scenario, theories.sources(result), [followed], last + 1)

    summary, table = _summary(opened, results, labels), _table(opened, results, labels)
    return Picture([chart], summary, notes=theories.notes(opened.scenario), details=[table], rows=rows)
