"""Many runs of a scenario, with its theory and threshold."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise, zip_longest
from operator import itemgetter
from typing import Any

import numpy as np

from sim.base.lazy import cached_property
from sim.base.work import Compute, Shared, Task
from sim.engines.engine import Histories, PaperThreshold
from sim.experiments.batches import building_seconds, every_run, pack, simulation_seconds, theory_seconds
from sim.experiments.curves import MeanCurves, Tally
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import build


@dataclass(frozen=True)
class Analysis:
    """All that is known of a scenario without simulating it."""

    network: dict[str, float]
    # None if it was not asked for.
    theory: MeanCurves | None
    threshold: PaperThreshold
    contact_degrees: tuple[int, ...]
    overlap: float | None


def papers_curves(scenario: ScenarioRecord) -> MeanCurves:
    return MeanCurves.of_theory(scenario, scenario.engine.theory([scenario.engine.setup]))


def _analyse(scenario: ScenarioRecord, with_theory: bool) -> Analysis:
    engine, layers = scenario.engine, build(scenario.blueprint)
    counts = {"nodes": scenario.n, "info_edges": layers.info.edge_count, "contact_edges": layers.contact.edge_count}
    facts = {key: value for key, value in engine.facts().items() if math.isfinite(value)}
    theory, degrees = papers_curves(scenario) if with_theory else None, np.unique(layers.contact.degrees)
    return Analysis(counts | facts, theory, engine.threshold(), tuple(degrees.tolist()), layers.overlap)


def _tallies(runs: Sequence[tuple[ScenarioRecord, Sequence[int]]], probes: frozenset[str]) -> list[Tally]:
    """One batch: the runs with these numbers of each scenario."""
    engine = runs[0][0].engine
    histories = engine.simulate([(each.engine.setup, run) for each, numbers in runs for run in numbers], probes)
    ends = list(accumulate((len(numbers) for _, numbers in runs), initial=0))
    return [Tally.of(each, histories.rows(slice(*span))) for (each, _), span in zip(runs, pairwise(ends), strict=True)]


def _disease_alone(scenario: ScenarioRecord, numbers: tuple[int, ...]) -> list[Tally]:
    series = scenario.engine.simulate([(scenario.engine.setup, run) for run in numbers]).series
    return [Tally.of(scenario, Histories({key: series[key] for key in ("infected", "recovered") if key in series}))]


@dataclass(frozen=True)
class EnsembleResult:
    """The runs so far, which are never none. The analysis follows the first of them."""

    scenario: ScenarioRecord
    simulation: MeanCurves
    analysis: Analysis | None = None

    @property
    def sources(self) -> dict[str, MeanCurves]:
        """Under the names that exports give them."""
        theory = self.analysis and self.analysis.theory
        return {"simulation": self.simulation} | ({"theory": theory} if theory else {})


@dataclass(frozen=True)
class EnsembleProgress:
    results: list[EnsembleResult]
    # The first scenario's infected and recovered with no awareness, over runs with the same random numbers.
    no_awareness: MeanCurves | None
    progress: float


@dataclass(frozen=True)
class Ensembles:
    """The time series of some scenarios; with `baseline`, also the first one's outbreak with no awareness."""

    scenarios: Sequence[ScenarioRecord]
    baseline: bool = False
    probes: frozenset[str] = frozenset()
    with_theory: bool = True

    @cached_property
    def _careless(self) -> list[ScenarioRecord]:
        first = self.scenarios[0]
        return [first.without_awareness()] if self.baseline and first.takes_care else []

    def seconds(self) -> float:
        handling = 2e-7 * sum(scenario.runs * scenario.steps for scenario in self.scenarios)
        # A theory that is solved alone cannot share the cost of its lanes.
        solving = 4 * theory_seconds(self.scenarios) * self.with_theory
        simulating = simulation_seconds(self.scenarios) + simulation_seconds(self._careless) / 2
        return building_seconds(self.scenarios) + simulating + solving + handling

    def stream(self, compute: Compute) -> Iterator[EnsembleProgress]:
        scenarios, careless = self.scenarios, self._careless
        everyone = [*scenarios, *careless]
        tallies: dict[int, Tally] = {}
        analyses: list[Analysis] = []

        def keep(owners: Iterable[int], parts: list[Tally]) -> None:
            for index, part in zip(owners, parts, strict=True):
                tallies[index] = tallies[index].joined(part, everyone[index]) if index in tallies else part

        # Each step's number is how many runs come before it. The first curves go before all else.
        steps: list[tuple[float, Task, Callable[[Any], None]]] = []
        for batch in pack(scenarios, every_run(scenarios, at_once=scenarios[0].engine.batch_size)):
            owned = {index: [run for owner, run in batch if owner == index] for index, _ in batch}
            task = partial(_tallies, [(scenarios[index], numbers) for index, numbers in owned.items()], self.probes)
            steps.append((min(run for _, run in batch), task, partial(keep, list(owned))))
        steps += [(0, partial(_analyse, scenario, self.with_theory), analyses.append) for scenario in scenarios]
        for batch in pack(careless, every_run(careless)):
            shared = Shared(_disease_alone, (careless[0], tuple(run for _, run in batch)))
            steps.append((batch[0][1], shared, partial(keep, [len(scenarios)])))
        steps.sort(key=itemgetter(0))

        answers = compute([task for _, task, _ in steps])
        for done, ((_, _, take), answer) in enumerate(zip(steps, answers, strict=True), start=1):
            take(answer)
            if all(index in tallies for index in range(len(scenarios))):
                curves = [MeanCurves.of_runs(everyone[index], tallies[index]) for index in sorted(tallies)]
                results = [EnsembleResult(*each) for each in zip_longest(scenarios, curves[: len(scenarios)], analyses)]
                no_awareness = curves[-1] if curves[len(scenarios) :] else None
                if self.baseline and not careless:
                    no_awareness = results[0].simulation
                yield EnsembleProgress(results, no_awareness, done / len(steps))
