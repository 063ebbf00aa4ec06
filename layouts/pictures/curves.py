"""The outbreak over time, against the same outbreak if nobody took care."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts import widgets
from layouts.pictures import sentences
from layouts.pictures.figure import Figure, Trace, axis, band, figure, label, line, thinned, time_axis
from layouts.pictures.picture import Outbreak, Picture, headline
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import cases, live, lowered, number, percent, rich, threshold
from sim.engines.engine import SELF_TAUGHT
from sim.experiments.ensemble import EnsembleProgress, EnsembleResult, Ensembles
from sim.experiments.facts import CAUGHT, Facts, has_news
from sim.experiments.outcomes import OUTCOMES, size_key
from sim.links.exports import Row, series_rows
from sim.links.parsing import Opened, query
from sim.links.view import NO_AWARENESS, THEORY
from sim.models.model import STATES
from sim.models.record import ScenarioRecord

_POINTS_BEYOND = 25
_TIDY_HORIZONS = [step * 10**power for power in range(1, 5) for step in (1, 1.5, 2, 3, 4, 5, 6, 8)]
# States that are only what the others leave over are drawn lightly.
_BACKGROUND = "susceptible", "unaware", "silent"
LABELS = {
    CAUGHT: ("Caught it so far", "Caught it"),
    "infected": ("Ill now", ""),
    "aware": ("Aware of the news", "Aware"),
}
_HOVER = {"hovertemplate": "%{y:.1%}"}
# By the name of each theory whose curves are in.
Solved = Mapping[str, Facts]


def horizon(scenario: ScenarioRecord, infected: Iterable[NDArray]) -> int:
    """How many steps are worth showing: a tidy number, so that the axis seldom changes."""
    if not scenario.engine.dies_out:
        return scenario.steps
    last = max(int(np.flatnonzero(row >= 0.01 * row.max())[-1]) for row in infected)
    return int(min(scenario.steps, next((tidy for tidy in _TIDY_HORIZONS if tidy >= 1.1 * last), math.inf)))


def no_care(series: str) -> str:
    """The name of a series of the outbreak with no care, in pictures and previews."""
    return f"{series} {NO_AWARENESS}"


def state_line(series: str, steps: NDArray, shares: NDArray, names: tuple[str, str], **meta: Any) -> Trace:
    colour = "infected" if series == CAUGHT else series
    width = 1.5 if series in _BACKGROUND else 3 if colour == "infected" else 2.2
    return line(
        steps, shares, f"var(--{colour})", width, **label(*names, series=series, shows=[series], **meta), **_HOVER
    )


def runs_so_far(results: Iterable[EnsembleResult]) -> list[Any]:
    """A remark for a picture whose runs are not all in."""
    unfinished = [(r.simulation.runs, r.scenario.runs) for r in results if r.simulation.runs < r.scenario.runs]
    return ["{:,} of {:,} runs so far.".format(*min(unfinished))] if unfinished else []


@dataclass(frozen=True)
class _Lines:
    """Draws the series of one result. A trace's `meta.curves` are the entries of the link's `curves` that it needs."""

    steps: NDArray
    own: Facts
    careless: Facts | None
    theories: Theories
    solved: Solved
    theory_is_far: bool

    def state(self, series: str) -> Iterator[Trace]:
        """The simulation, and the theories for it."""
        scenario, is_ill = self.own.scenario, series in (CAUGHT, "infected")
        names = LABELS.get(series) or (STATES[series], "")
        if series == "aware" and "silent" in scenario.states:
            names = "Telling the news", "Telling"
        needs, idle = ["infected" if is_ill else series], series == "aware" and not has_news(scenario)
        shares = self.own.series[series][self.steps]
        yield state_line(series, self.steps, shares, names, curves=needs, idle=idle)
        for theory, solved in self.solved.items():
            if series in solved.series:
                meta: dict[str, Any] = {
                    "curves": [*needs, THEORY],
                    "shows": [series, THEORY],
                    "idle": idle,
                    "theory": True,
                }
                # A theory that is close needs its name only once.
                if series == self.own.main or (is_ill and self.theory_is_far):
                    name, alone = self.theories.name(theory), len(self.solved) == 1
                    meta["label"] = ["Theory (dashed)", "Theory"] if alone else [name, name.split()[0].strip(",")]
                look: Trace = self.theories.look(theory, names[0]) | {"meta": meta, "hoverinfo": "skip"}
                colour, opacity = ("muted", 1) if is_ill else (series, 0.5)
                shares = solved.series[series][self.steps]
                yield line(self.steps, shares, f"var(--{colour})", 1.2, opacity=opacity, **look)

    def no_care(self, series: str, **meta: Any) -> Iterator[Trace]:
        if self.careless:
            meta |= {"series": no_care(series), "curves": [NO_AWARENESS], "shows": [series, NO_AWARENESS]}
            look: Trace = label("If nobody took care", "No care", **meta)
            yield line(
                self.steps,
                self.careless.series[series][self.steps],
                "var(--no-care)",
                2.5,
                opacity=0.55,
                **look,
                **_HOVER,
            )


def _single_runs(result: EnsembleResult) -> Sequence[NDArray]:
    """Under an alarm, the waves of different runs drift apart and cancel in the mean."""
    return result.simulation.singles if result.scenario.values.get("alarm") and result.simulation.runs > 1 else ()


def _single_lines(result: EnsembleResult, steps: NDArray) -> Iterator[Trace]:
    for run, ill in enumerate(_single_runs(result)):
        look: Trace = {"meta": {"curves": ["infected"]}} if run else label("Single runs", "Runs", curves=["infected"])
        yield line(steps, ill[steps], "var(--infected)", 1, opacity=0.5, hoverinfo="skip", **look)


def _figure(
    result: EnsembleResult, own: Facts, careless: Facts | None, thresholds: ThresholdSummary, solved: Solved
) -> Figure:
    """It holds every curve, and the browser leaves out those that the link does not name, or that are idle."""
    scenario, simulation, theories = result.scenario, result.simulation, thresholds.theories
    last = horizon(scenario, [facts.series["infected"] for facts in (own, careless) if facts])
    # The browser may hold on to a longer axis, so a few points go on to the end.
    steps = np.union1d(thinned(last + 1), np.geomspace(last, scenario.steps, _POINTS_BEYOND).round().astype(int))
    drawn = {name: solved[name] for name in theories.drawn_curves(result)}
    lines = _Lines(steps, own, careless, theories, drawn, thresholds.theory_is_far)

    upper = [*lines.state(own.main), *lines.no_care(own.main, shades=own.main)]
    upper += _single_lines(result, steps) if own.main != CAUGHT else []
    upper += [trace for state in scenario.states if state != "infected" for trace in lines.state(state)]
    if simulation.self_taught is not None:
        look: Trace = (
            label("Learnt by falling ill", "Fell ill first", curves=[SELF_TAUGHT], shows=[SELF_TAUGHT]) | _HOVER
        )
        upper.append(line(steps, simulation.self_taught[steps], "var(--informed)", 1.5, **look))
    low, high = simulation.band("infected", steps)
    spread = band(steps, low, high, "var(--infected)", meta={"curves": ["infected"]})
    lower = [*lines.state("infected"), *_single_lines(result, steps), spread]
    if own.main == CAUGHT:
        lower += lines.no_care("infected", atPeak=True)
    else:
        # This panel only magnifies the ill of the upper one, so a lesson has no use for it.
        lower = [trace | {"meta": trace["meta"] | {"shows": None}} for trace in lower]
    return figure(
        upper + [trace | {"yaxis": "y2"} for trace in lower],
        {"y": "Share of people", "y2": "Ill at one time"},
        "recovery gives no immunity" * (own.main != CAUGHT),
        xaxis=time_axis(last),
        yaxis=axis(share=True),
        yaxis2=axis(share=True),
        hovermode="x unified",
    )


def _table(result: EnsembleResult, own: Facts, careless: Facts | None, theories: Theories, solved: Solved) -> Any:
    scenario = result.scenario
    columns = {"Simulation": own} | ({"If nobody took care": careless} if careless and scenario.takes_care else {})
    columns |= {theories.name(theory): facts for theory, facts in solved.items()}
    settled, size = all(each.settled for each in (own, careless) if each), size_key(scenario)
    name = OUTCOMES[size].name if settled else f"{LABELS[own.main][0]}, at step {scenario.steps:,}"
    sizes = [each.size if settled else each.last for each in columns.values()]
    rows = [
        [name, *map(percent, sizes)],
        [f"That is, of {scenario.n:,} people", *(f"{size * scenario.n:,.0f}" for size in sizes)],
        ["Ill at the curve's peak", *(percent(each.peak) for each in columns.values())],
        ["Step of that peak", *(f"{each.series['infected'].argmax():,}" for each in columns.values())],
    ]
    return widgets.table("The outbreak", ["Measure", *columns], rows)


def _threshold_table(scenario: ScenarioRecord, thresholds: ThresholdSummary) -> list[Any]:
    rows = []
    if rates := thresholds.rates:
        rows = [
            ["Refined, if nobody takes care", threshold(rates.before.beta_c), cases(rates.before.r0(scenario.beta))]
        ]
        if scenario.takes_care and not thresholds.news_is_late:
            r0 = thresholds.theories.refined.r0_after_news.get(scenario)
            rows.append(["Refined, after the news", threshold(rates.after.beta_c), "–" if r0 is None else cases(r0)])
    if (paper := thresholds.paper) and paper.beta_c is not None:
        rows.append([paper.kind.capitalize(), threshold(paper.beta_c), "–"])
    return [widgets.table("The thresholds", ["Theory", rich("β_c"), "R₀"], rows)] * bool(rows)


def _network_note(facts: Mapping[str, float]) -> str:
    n = facts["nodes"]
    note = (
        f"As built, the {n:,} people have on average {number(2 * facts['info_edges'] / n)} friends and "
        f"{number(2 * facts['contact_edges'] / n)} contacts."
    )
    gathered = [f"{lowered(OUTCOMES[key].name)}: {number(value)}" for key, value in facts.items() if key in OUTCOMES]
    return f"{note} Over time they move, which gives {'; '.join(gathered)}." if gathered else note


def _notes(result: EnsembleResult, thresholds: ThresholdSummary) -> list[str]:
    method = (
        f"Solid lines are the mean of {result.simulation.runs:,} simulated outbreaks. In the panel of the ill at one "
        "time, the band holds 80% of them. Exports give the mean of the runs' own peaks, which is higher than the "
        "mean curve's where they peak at different times."
    )
    if singles := _single_runs(result):
        method += f" Thin lines are the first {len(singles)} runs: waves that come at different times cancel in a mean."
    if analysis := result.analysis:
        method += f" {_network_note(analysis.network)}"
        if analysis.overlap is not None:
            method += f" {percent(analysis.overlap)} of contacts are also friends."
    return [method, *thresholds.theories.notes(result.scenario), *thresholds.notes()]


def draw(opened: Opened, experiment: Ensembles, state: EnsembleProgress, thresholds: ThresholdSummary) -> Picture:
    result, baseline, theories = state.results[0], state.no_awareness, thresholds.theories
    own, careless = Facts.of_curves(result.simulation), Facts.of_curves(baseline) if baseline else None
    solved = {theory: Facts.of_curves(curves) for theory, curves in theories.curves(result).items()}
    paper = result.analysis.threshold if result.analysis else None
    thresholds = ThresholdSummary(theories, paper, own, next(iter(theories.drawn_curves(result).values()), None))

    def rows() -> Iterator[Row]:
        assert baseline
        steps = 1 + horizon(result.scenario, [curves.series["infected"] for curves in (result.simulation, baseline)])
        yield from series_rows(result.scenario, theories.sources(result), steps=steps)
        yield from series_rows(baseline.scenario, {NO_AWARENESS: baseline}, ["infected"], steps)

    peak = headline("peak", live("peak", own.peak), "ill at the peak" + " so far" * (not own.settled))
    size = sentences.title_values(own, careless)["size"]
    return Picture(
        [_figure(result, own, careless, thresholds, solved)],
        sentences.title(own, careless),
        [peak, *thresholds.r0_headline(), *thresholds.headline()],
        runs_so_far([result]) or sentences.remark(result.simulation, careless, thresholds),
        tables=[_table(result, own, careless, theories, solved), *_threshold_table(result.scenario, thresholds)],
        notes=_notes(result, thresholds),
        marks=thresholds.marks,
        outbreak=Outbreak(scenario=query(result.scenario.pairs(False)), size=size) if state.progress == 1 else None,
        rows=rows,
    )
