"""Many runs of a scenario, with its theory and threshold."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from sim.base.work import Compute
from sim.engines.engine import Histories, Threshold
from sim.experiments.batches import building_seconds, every_run, pack, runs_of, simulation_seconds, theory_seconds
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
class Result:
    scenario: ScenarioRecord
    network: dict[str, float]
    simulation: Curves
    theory: Curves
    threshold: Threshold
    contact_degrees: tuple[int, ...]


def _analyse(scenario: ScenarioRecord) -> Result:
    engine, layers = scenario.engine, build(scenario.blueprint)
    counts = {"nodes": scenario.n, "info_edges": layers.info.edge_count, "contact_edges": layers.contact.edge_count}
    facts = {key: value for key, value in engine.facts().items() if math.isfinite(value)}
    return Result(
        scenario,
        counts | facts,
        simulation=Curves(scenario, []),
        theory=Curves(scenario, [engine.theory([engine.setup])]),
        threshold=engine.threshold(),
        contact_degrees=tuple(np.unique(layers.contact.degrees).tolist()),
    )


@dataclass(frozen=True)
class EnsembleProgress:
    results: list[Result]
    no_awareness: Curves | None
    progress: float


@dataclass(frozen=True)
class Ensembles:
    """The time series of some scenarios; with `baseline`, also the first one's outbreak with no awareness."""

    scenarios: Sequence[ScenarioRecord]
    baseline: bool = False
    probes: frozenset[str] = frozenset()

    @cached_property
    def _simulated(self) -> list[ScenarioRecord]:
        first = self.scenarios[0]
        return [*self.scenarios, *([first.without_awareness()] if self.baseline else [])]

    def seconds(self) -> float:
        handling = 1e-6 * sum(scenario.runs * scenario.steps for scenario in self._simulated)
        # A theory that is solved alone cannot share the cost of its lanes.
        solving = 4 * theory_seconds(self.scenarios)
        return building_seconds(self.scenarios) + simulation_seconds(self._simulated) + solving + handling

    def stream(self, compute: Compute) -> Iterator[EnsembleProgress]:
        simulated = self._simulated
        batches = pack(simulated, every_run(simulated))
        answers = compute(
            [partial(_analyse, scenario) for scenario in self.scenarios]
            + [partial(engine.simulate, runs, self.probes) for engine, runs in (runs_of(simulated, b) for b in batches)]
        )
        analysed = [next(answers) for _ in self.scenarios]
        yield EnsembleProgress(analysed, None, 1 / (len(batches) + 1))
        parts: list[list[Histories]] = [[] for _ in simulated]
        for done, (batch, histories) in enumerate(zip(batches, answers, strict=True), start=2):
            owners = np.array([index for index, _ in batch])
            for index in np.unique(owners):
                parts[index].append(histories.rows(owners == index))
            curves = [Curves(*pair) for pair in zip(simulated, parts, strict=True)]
            results = [replace(result, simulation=runs) for result, runs in zip(analysed, curves, strict=False)]
            baseline = curves[-1] if self.baseline and parts[-1] else None
            yield EnsembleProgress(results, baseline, done / (len(batches) + 1))
