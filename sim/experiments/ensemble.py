"""Many runs of a scenario, with its theory and threshold."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import zip_longest
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.base.work import Compute, Shared, Task
from sim.engines.engine import Engine, Histories, Run, Threshold
from sim.experiments.batches import Slot, building_seconds, every_run, pack, runs_of, simulation_seconds, theory_seconds
from sim.experiments.outcomes import mean_and_error, outcome_keys, values_of
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import build

# The band around a mean holds the middle 80% of the runs.
BAND = 10, 90


class Curves:
    """`series` maps a state to its mean share from t = 0, and `summary` an outcome to its mean over runs."""

    def __init__(self, scenario: ScenarioRecord, parts: Sequence[Histories]) -> None:
        self.scenario, self.parts = scenario, tuple(parts)

    @cached_property
    def histories(self) -> Histories:
        return Histories.join(self.parts)

    @property
    def runs(self) -> int:
        return sum(len(part.series["infected"]) for part in self.parts)

    @cached_property
    def series(self) -> dict[str, NDArray[np.float64]]:
        return {state: rows.mean(axis=0) for state, rows in self.histories.series.items()}

    @cached_property
    def summary(self) -> dict[str, float]:
        means = {key: self._estimate(key)[0] for key in outcome_keys(self.scenario)}
        return {key: mean for key, mean in means.items() if math.isfinite(mean)}

    def _estimate(self, key: str) -> tuple[float, float]:
        mean, error = mean_and_error(values_of(key, self.histories))
        return float(mean), float(error)

    def band(self, state: str, steps: NDArray | slice) -> NDArray[np.float64]:
        return np.percentile(self.histories.series[state][:, steps], BAND, axis=0)


@dataclass(frozen=True)
class Analysis:
    """All that is known of a scenario without simulating it."""

    network: dict[str, float]
    theory: Curves
    threshold: Threshold
    contact_degrees: tuple[int, ...]
    overlap: float | None


def _analyse(scenario: ScenarioRecord) -> Analysis:
    engine, layers = scenario.engine, build(scenario.blueprint)
    counts = {"nodes": scenario.n, "info_edges": layers.info.edge_count, "contact_edges": layers.contact.edge_count}
    facts = {key: value for key, value in engine.facts().items() if math.isfinite(value)}
    theory, degrees = Curves(scenario, [engine.theory([engine.setup])]), np.unique(layers.contact.degrees)
    return Analysis(counts | facts, theory, engine.threshold(), tuple(degrees.tolist()), layers.overlap)


def _disease_alone(engine: type[Engine], runs: tuple[Run, ...]) -> Histories:
    series = engine.simulate(runs).series
    return Histories({state: series[state] for state in ("infected", "recovered") if state in series})


@dataclass(frozen=True)
class Result:
    """The runs so far, which are never none. The analysis follows the first of them."""

    scenario: ScenarioRecord
    simulation: Curves
    analysis: Analysis | None = None

    @property
    def sources(self) -> dict[str, Curves]:
        """Under the names that exports give them."""
        return {"simulation": self.simulation} | ({"theory": self.analysis.theory} if self.analysis else {})


@dataclass(frozen=True)
class EnsembleProgress:
    results: list[Result]
    # The first scenario's infected and recovered with no awareness, over runs with the same luck.
    no_awareness: Curves | None
    progress: float


@dataclass(frozen=True)
class Ensembles:
    """The time series of some scenarios; with `baseline`, also the first one's outbreak with no awareness."""

    scenarios: Sequence[ScenarioRecord]
    baseline: bool = False
    probes: frozenset[str] = frozenset()

    @cached_property
    def _careless(self) -> list[ScenarioRecord]:
        first = self.scenarios[0]
        return [first.without_awareness()] if self.baseline and first.takes_care else []

    def seconds(self) -> float:
        handling = 2e-7 * sum(scenario.runs * scenario.steps for scenario in self.scenarios)
        # A theory that is solved alone cannot share the cost of its lanes.
        solving = 4 * theory_seconds(self.scenarios)
        simulating = simulation_seconds(self.scenarios) + simulation_seconds(self._careless) / 2
        return building_seconds(self.scenarios) + simulating + solving + handling

    def stream(self, compute: Compute) -> Iterator[EnsembleProgress]:
        scenarios, careless = self.scenarios, self._careless
        parts: list[list[Histories]] = [[] for _ in scenarios]
        careless_parts: list[Histories] = []
        analyses: list[Analysis] = []

        def keep(batch: list[Slot], histories: Histories) -> None:
            owners = np.array([index for index, _ in batch])
            for index in np.unique(owners):
                parts[index].append(histories.rows(owners == index))

        # Each step's number is how many runs come before it. The first curves go before all else.
        steps: list[tuple[float, Task, Callable[[Any], None]]] = []
        for batch in pack(scenarios, every_run(scenarios, at_once=scenarios[0].engine.batch_size)):
            engine, runs = runs_of(scenarios, batch)
            steps.append(
                (min(run for _, run in batch), partial(engine.simulate, runs, self.probes), partial(keep, batch))
            )
        steps += [(0, partial(_analyse, scenario), analyses.append) for scenario in scenarios]
        for batch in pack(careless, every_run(careless)):
            engine, runs = runs_of(careless, batch)
            steps.append((batch[0][1], Shared(_disease_alone, (engine, tuple(runs))), careless_parts.append))
        steps.sort(key=itemgetter(0))

        answers = compute([task for _, task, _ in steps])
        for done, ((_, _, take), answer) in enumerate(zip(steps, answers, strict=True), start=1):
            take(answer)
            if all(parts):
                curves = map(Curves, scenarios, parts)
                results = [Result(*each) for each in zip_longest(scenarios, curves, analyses)]
                no_awareness = Curves(careless[0], careless_parts) if careless_parts else None
                if self.baseline and not careless:
                    no_awareness = results[0].simulation
                yield EnsembleProgress(results, no_awareness, done / len(steps))
