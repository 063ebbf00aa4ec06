"""The refined theory beside an experiment: `Refinement` says what is wanted, and `RefinedAnswers` holds the answers.

A scenario's own R₀ and threshold (its `GrowthRates`) are cheap, and do not depend on β. Its curves cost more than the
simulation, so the page shows a result before it asks for them. The same goes for what only a fold and an export have:
R₀ after the news, and the paper's curves where the refined ones are drawn.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sim.base.work import Compute, Shared, Task
from sim.engines.awareness.pairs.edges import MAX_EDGES
from sim.engines.engine import Engine, Setup
from sim.engines.growth import Growth
from sim.experiments.curves import MeanCurves
from sim.experiments.ensemble import papers_curves
from sim.models.record import ScenarioRecord


@dataclass(frozen=True)
class GrowthRates:
    """How a trace of infection grows before anybody has heard of it, and once the news has settled."""

    before: Growth
    # Solved only near its threshold, which takes half the time.
    after: Growth


@dataclass
class RefinedAnswers:
    """Filled in as the work is done. A scenario is missing until then, and None if its network is too large."""

    growth_rates: dict[ScenarioRecord, GrowthRates | None] = field(default_factory=dict)
    thresholds: dict[ScenarioRecord, Growth | None] = field(default_factory=dict)
    curves: dict[ScenarioRecord, MeanCurves | None] = field(default_factory=dict)
    summaries: dict[ScenarioRecord, dict[str, float] | None] = field(default_factory=dict)
    r0_after_news: dict[ScenarioRecord, float | None] = field(default_factory=dict)
    papers_curves: dict[ScenarioRecord, MeanCurves] = field(default_factory=dict)

    @property
    def too_large(self) -> bool:
        return any(None in part.values() for part in (self.growth_rates, self.thresholds, self.curves, self.summaries))

    def beta_c(self, scenario: ScenarioRecord) -> float | None:
        growth = self.thresholds.get(scenario)
        return growth.beta_c if growth else None


def _growth(engine: type[Engine], setup: Setup, whole: bool) -> Growth | None:
    return engine(setup).growth(whole)


def _growth_task(scenario: ScenarioRecord, whole: bool) -> Task:
    return Shared(_growth, (type(scenario.engine), scenario.engine.setup.timeless(), whole))


def threshold_seconds(scenario: ScenarioRecord) -> float:
    """The rough cost of its two solutions. A network of more than MAX_EDGES is too large for them."""
    return 8e-6 * min(scenario.engine.most_edges, MAX_EDGES) * scenario.engine.has_growth


def _curves(scenario: ScenarioRecord) -> MeanCurves | None:
    histories = scenario.engine.refined()
    return MeanCurves.of_theory(scenario, histories) if histories else None


def _summary(scenario: ScenarioRecord) -> dict[str, float] | None:
    curves = _curves(scenario)
    return curves.summary if curves else None


@dataclass(frozen=True)
class Refinement:
    """The scenarios for which each part of `RefinedAnswers` is wanted. A model without that part is passed over."""

    growth_rates: Sequence[ScenarioRecord] = ()
    thresholds: Sequence[ScenarioRecord] = ()
    curves: Sequence[ScenarioRecord] = ()
    summaries: Sequence[ScenarioRecord] = ()
    r0_after_news: Sequence[ScenarioRecord] = ()
    papers_curves: Sequence[ScenarioRecord] = ()

    def steps(self, found: RefinedAnswers) -> Iterator[tuple[Task, Callable[[Any], object]]]:
        """Each task, with the function that enters its answer in `found`. Those must be called in order."""
        befores: dict[ScenarioRecord, Growth | None] = {}

        def complete(scenario: ScenarioRecord, after: Growth | None) -> None:
            before = befores.get(scenario, after)
            found.growth_rates[scenario] = GrowthRates(before, after) if before and after else None

        def enter_r0(scenario: ScenarioRecord, after: Growth | None) -> None:
            found.r0_after_news[scenario] = after.r0(scenario.beta) if after else None

        for each in (scenario for scenario in self.growth_rates if scenario.engine.has_growth):
            careless = _growth_task(each.without_awareness(), True)
            if each.takes_care:
                yield careless, partial(befores.__setitem__, each)
            yield _growth_task(each, False) if each.takes_care else careless, partial(complete, each)
        for each in (scenario for scenario in self.thresholds if scenario.engine.has_growth):
            yield _growth_task(each, False), partial(found.thresholds.__setitem__, each)
        for each in (scenario for scenario in self.curves if scenario.engine.refined_name):
            yield partial(_curves, each), partial(found.curves.__setitem__, each)
        for each in (scenario for scenario in self.summaries if scenario.engine.refined_name):
            yield partial(_summary, each), partial(found.summaries.__setitem__, each)
        for each in (scenario for scenario in self.r0_after_news if scenario.engine.has_growth):
            yield _growth_task(each if each.takes_care else each.without_awareness(), True), partial(enter_r0, each)
        for each in self.papers_curves:
            yield partial(papers_curves, each), partial(found.papers_curves.__setitem__, each)

    def stream(self, compute: Compute) -> Iterator[RefinedAnswers]:
        """The first result is empty, and comes as soon as the work is handed out."""
        found = RefinedAnswers()
        steps = list(self.steps(found))
        answers = compute([task for task, _ in steps])
        for _, take in steps:
            yield found
            take(next(answers))
        yield found
