"""Runs reduced to what pictures and exports need, where they are computed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.engines.engine import SELF_TAUGHT, Histories
from sim.experiments.outcomes import mean_and_error, outcome_keys, values_of
from sim.experiments.settling import SIGNS
from sim.models.record import ScenarioRecord

# The band around a mean holds the middle 80% of the runs.
BAND = 10, 90
# How many runs are also kept one by one.
SINGLE_RUNS = 3


@dataclass(frozen=True)
class Tally:
    """Some runs of one scenario, as counts of people, so that the order of adding them changes nothing."""

    # By state, and for SELF_TAUGHT: the sum over the runs, [step].
    totals: dict[str, NDArray]
    # By state: the lowest and highest counts of each step, sorted, [rank, step]. The band's edges lie among them.
    extremes: dict[str, NDArray]
    # Outcomes, signs of settling and probes, [run, ...].
    by_run: dict[str, NDArray]
    # The ill of the first few runs, [run, step].
    singles: NDArray

    @classmethod
    def of(cls, scenario: ScenarioRecord, histories: Histories) -> "Tally":
        def counted(shares: NDArray) -> NDArray:
            return np.rint(shares * scenario.n).astype(np.min_scalar_type(scenario.n))

        counts = {state: counted(rows) for state, rows in histories.series.items()}
        taught = {key: counted(rows) for key, rows in histories.probes.items() if key == SELF_TAUGHT}
        totals = {
            key: rows.sum(0, np.min_scalar_type(scenario.n * len(rows))) for key, rows in (counts | taught).items()
        }
        extremes = {state: _extremes(rows, scenario) for state, rows in counts.items()}
        return cls(totals, extremes, _by_run(scenario, histories), counts["infected"][:SINGLE_RUNS].copy())

    def joined(self, other: "Tally", scenario: ScenarioRecord) -> "Tally":
        return Tally(
            {key: np.add(row, other.totals[key], dtype=np.uint64) for key, row in self.totals.items()},
            {key: _extremes(np.vstack([rows, other.extremes[key]]), scenario) for key, rows in self.extremes.items()},
            {key: np.concatenate([rows, other.by_run[key]]) for key, rows in self.by_run.items()},
            np.vstack([self.singles, other.singles])[:SINGLE_RUNS],
        )


def _extremes(counts: NDArray, scenario: ScenarioRecord) -> NDArray:
    kept, ranked = (scenario.runs - 1) * BAND[0] // 100 + 2, np.sort(counts, axis=0)
    return ranked if len(ranked) <= 2 * kept else np.vstack([ranked[:kept], ranked[-kept:]])


def _by_run(scenario: ScenarioRecord, histories: Histories) -> dict[str, NDArray]:
    probes = {key: rows for key, rows in histories.probes.items() if key != SELF_TAUGHT}
    return probes | {key: values_of(key, histories) for key in (*outcome_keys(scenario), *SIGNS)}


@dataclass(frozen=True)
class MeanCurves:
    """`series` maps a state to its mean share from t = 0, and `summary` an outcome to its mean over runs."""

    scenario: ScenarioRecord
    series: dict[str, NDArray[np.float64]]
    by_run: dict[str, NDArray]
    self_taught: NDArray[np.float64] | None = None
    _extremes: dict[str, NDArray] = field(default_factory=dict)
    # The share of the ill in each of the first few runs.
    singles: Sequence[NDArray[np.float64]] = ()

    @classmethod
    def of_theory(cls, scenario: ScenarioRecord, histories: Histories) -> "MeanCurves":
        series = {state: rows.mean(axis=0) for state, rows in histories.series.items()}
        return cls(scenario, series, _by_run(scenario, histories))

    @classmethod
    def of_runs(cls, scenario: ScenarioRecord, tally: Tally) -> "MeanCurves":
        means = {key: row / (scenario.n * len(tally.by_run["extent"])) for key, row in tally.totals.items()}
        self_taught = means.pop(SELF_TAUGHT, None)
        return cls(scenario, means, tally.by_run, self_taught, tally.extremes, list(tally.singles / scenario.n))

    @property
    def runs(self) -> int:
        return len(self.by_run["extent"])

    @cached_property
    def summary(self) -> dict[str, float]:
        means = {key: float(mean_and_error(self.by_run[key])[0]) for key in outcome_keys(self.scenario)}
        return {key: mean for key, mean in means.items() if math.isfinite(mean)}

    def band(self, state: str, steps: NDArray | slice) -> Sequence[NDArray[np.float64]]:
        """NumPy's percentiles of all the runs."""
        ranked = self._extremes[state][:, steps] / self.scenario.n
        rank, part = divmod((self.runs - 1) * BAND[0], 100)
        inner = min(rank + 1, len(ranked) - 1)
        return [rows[rank] + (rows[inner] - rows[rank]) * part / 100 for rows in (ranked, ranked[::-1])]
