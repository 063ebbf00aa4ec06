"""Many runs of a scenario, with its theory and threshold."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.engine import Histories, Run, Threshold
from sim.experiments.batches import building_seconds, every_run, pack, runs_of, simulation_seconds, theory_seconds
from sim.networks.multiplex import network
from sim.outcomes import mean_and_error, outcome_keys, values_of
from sim.scenario import Scenario
from sim.version import __version__
from sim.work import Compute

# The band around a mean holds the middle 80% of the runs.
BAND = 10, 90


class Curves:
    """`series` maps a state to its mean share from t = 0, and `summary` an outcome to its mean over runs."""

    def __init__(self, scenario: Scenario, parts: Sequence[Histories]) -> None:
        self._scenario, self._parts = scenario, tuple(parts)

    @cached_property
    def _histories(self) -> Histories:
        return Histories.join(self._parts)

    @property
    def _runs(self) -> int:
        return len(self._histories.series["infected"])

    @cached_property
    def series(self) -> dict[str, NDArray[np.float64]]:
        return {state: rows.mean(axis=0) for state, rows in self._histories.series.items()}

    @cached_property
    def summary(self) -> dict[str, float]:
        means = {key: self._estimate(key)[0] for key in outcome_keys(self._scenario)}
        return {key: mean for key, mean in means.items() if math.isfinite(mean)}

    def _estimate(self, key: str) -> tuple[float, float]:
        mean, error = mean_and_error(values_of(key, self._histories))
        return float(mean), float(error)

    def _band(self, state: str, steps: NDArray | slice) -> NDArray[np.float64]:
        return np.percentile(self._histories.series[state][:, steps], BAND, axis=0)

    def _to_dict(self) -> dict[str, Any]:
        return {"series": {state: row.tolist() for state, row in self.series.items()}, "summary": self.summary}


@dataclass(frozen=True)
class Result:
    """What `sim.run` returns. `beta_c` is None where the scenario has no threshold."""

    scenario: Scenario
    network: dict[str, float]
    simulation: Curves
    theory: Curves
    _threshold: Threshold = field(repr=False)
    _contact_degrees: tuple[int, ...] = field(repr=False)
    version: str = __version__

    @property
    def beta_c(self) -> float | None:
        return self._threshold.beta_c

    def to_dict(self) -> dict[str, Any]:
        """The object that `forewarn run --json` prints."""
        return {
            "version": self.version,
            "scenario": self.scenario.to_dict(),
            "network": self.network,
            "beta_c": self.beta_c,
            "simulation": self.simulation._to_dict(),
            "theory": self.theory._to_dict(),
        }


def _analyse(scenario: Scenario) -> Result:
    engine, layers = scenario._model.engine, network(scenario)
    counts = {"nodes": scenario.n, "info_edges": layers.info.edge_count, "contact_edges": layers.contact.edge_count}
    facts = {key: value for key, value in engine.facts(scenario).items() if math.isfinite(value)}
    return Result(
        scenario,
        counts | facts,
        simulation=Curves(scenario, []),
        theory=Curves(scenario, [engine.theory([scenario])]),
        _threshold=engine.threshold(scenario),
        _contact_degrees=tuple(np.unique(layers.contact.degrees).tolist()),
    )


def _simulate(runs: Sequence[Run], probes: frozenset[str]) -> Histories:
    return runs[0][0]._model.engine.simulate(runs, probes)


@dataclass(frozen=True)
class EnsembleProgress:
    results: list[Result]
    no_awareness: Curves | None
    progress: float


@dataclass(frozen=True)
class Ensembles:
    """The time series of some scenarios; with `baseline`, also the first one's outbreak with no awareness."""

    scenarios: Sequence[Scenario]
    baseline: bool = False
    probes: frozenset[str] = frozenset()

    @cached_property
    def _simulated(self) -> list[Scenario]:
        first = self.scenarios[0]
        return [*self.scenarios, *([first.replace(**first._model.no_awareness)] if self.baseline else [])]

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
            + [partial(_simulate, runs_of(simulated, batch), self.probes) for batch in batches]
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
