"""Pinned results and variations side by side, with the parameters that differ named."""

from collections.abc import Iterator
from typing import Any

from layouts import widgets
from layouts.pictures.curves import horizon, runs_so_far
from layouts.pictures.figure import CURVE_LOOKS, Trace, axis, band, figure, label, line, thinned, time_axis
from layouts.pictures.picture import Picture
from layouts.pictures.sentences import offer, unsettled
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import case_label, differing, for_plotly, lowered, percent, rich
from sim.base.parameter import Choice
from sim.experiments.ensemble import EnsembleProgress, Ensembles
from sim.experiments.facts import Facts
from sim.links.exports import Row, series_rows
from sim.links.parsing import PIN_KEYS, Opened
from sim.models.model import STATES
from sim.models.record import ScenarioRecord

MOST_NAMED = 3
_WORDS = {"infected": "ill"}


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


def _table(opened: Opened, facts: list[Facts], labels: list[str]) -> Any:
    scenarios = [each.scenario for each in facts]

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
    rows.append(["Ill at the peak", *(percent(each.peak) for each in facts)])
    sizes = (percent(each.size) if each.settled else f"{percent(each.last)}, not settled" for each in facts)
    rows.append(["Outbreak size", *sizes])
    rows += [["Pinned", *map(unpin, scenarios)]] * bool(opened.pins)
    return widgets.table("What differs, and what comes of it", ["Setting", *map(rich, labels)], rows)


def _summary(opened: Opened, facts: list[Facts], labels: list[str]) -> str:
    followed = opened.view["state"]
    if len(facts) == 1:
        return "Pinned. Now move a slider, to see both." if opened.pins else "Pin this result, then move a slider."
    rows = [(each.series[followed], name) for each, name in zip(facts, labels, strict=True) if followed in each.series]
    passes = followed in ("infected", "aware") and all(row[-1] < row.max() / 2 for row, _ in rows)
    values = sorted((float(row.max() if passes else row[-1]), name) for row, name in rows)
    (least, lowest), (most, highest) = values[0], values[-1]
    when, state = "At the peak" if passes else "At the last step", _WORDS.get(followed, STATES[followed].lower())
    if percent(least) == percent(most):
        return f"{when}, {percent(most)} are {state} in each case."
    return f"{when}, {percent(most)} are {state} ({highest}), against {percent(least)} ({lowest})."


def draw(opened: Opened, experiment: Ensembles, state: EnsembleProgress, thresholds: ThresholdSummary) -> Picture:
    results, followed, theories = state.results, opened.view["state"], thresholds.theories
    labels = _labels(opened, [result.scenario for result in results])
    facts = [Facts.of_curves(result.simulation) for result in results]
    last = max(horizon(result.scenario, [result.simulation.series["infected"]]) for result in results)
    traces = []
    for result, name, (colour, symbol) in zip(results, labels, _looks(opened, len(results)), strict=False):
        steps = thinned(min(last, result.scenario.steps) + 1)
        for theory, curves in theories.drawn_curves(result).items():
            if followed in curves.series:
                look: Trace = theories.look(theory, for_plotly(name)) | {"hoverinfo": "skip", "opacity": 0.55}
                traces.append(line(steps, curves.series[followed][steps], colour, 1.3, **look))
        if followed in result.simulation.series:
            low, high = result.simulation.band(followed, steps)
            traces.append(band(steps, low, high, colour))
            marks: Trace = {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 8, "maxdisplayed": 10}}
            look = label(name, symbol=symbol) | {"hovertemplate": "%{y:.1%}"}
            traces.append(line(steps, result.simulation.series[followed][steps], colour, 3, **look, **marks))
    heading = "Ill at one time" if followed == "infected" else STATES[followed]
    varied = list(differing([result.scenario for result in results]).values())
    # The label of a choice does not say what was chosen.
    if len(varied) == 1 and isinstance(varied[0], Choice):
        heading += f", by {lowered(varied[0].name)}"
    chart = figure(
        traces,
        {"y": heading},
        theories.key(traces),
        xaxis=time_axis(last),
        yaxis=axis(share=True),
        hovermode="x unified",
    )

    def rows() -> Iterator[Row]:
        for result in results:
            yield from series_rows(result.scenario, theories.sources(result), [followed], last + 1)

    going = {name: each.scenario for name, each in zip(labels, facts, strict=True) if not each.settled}
    subject = f"“{next(iter(going))}” has" if len(going) == 1 else f"{len(going)} of these have"
    remark = runs_so_far(results) or unsettled(opened, subject, list(going.values()))
    if opened.scenario not in opened.pins and opened.view.cases() == [{}]:
        remark += offer("Pin result", {"pin": "add"})
    summary, table = _summary(opened, facts, labels), _table(opened, facts, labels)
    return Picture([chart], summary, remark=remark, details=[table], notes=theories.notes(opened.scenario), rows=rows)
