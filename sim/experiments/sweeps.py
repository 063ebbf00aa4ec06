"""Sweeps and heatmaps: outcomes on a grid of scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError
from sim.base.lazy import cached_property
from sim.base.work import Compute
from sim.experiments.evaluation import Evaluation, Findings
from sim.experiments.outcomes import OUTCOMES, mean_and_error, outcome_keys
from sim.experiments.settling import SIGNS
from sim.models.record import ScenarioRecord

MAX_GRID_RUNS = 2_000_000


@dataclass(frozen=True)
class Line:
    """One curve of a sweep: `key` takes each of `values`, in the scenario changed by `changes`.

    Keys joined by colons take each value together.
    """

    key: str
    values: Sequence[float]
    changes: Mapping[str, Any]

    def scenarios(self, base: ScenarioRecord) -> list[ScenarioRecord]:
        return [base.replace(**{**self.changes, **dict.fromkeys(self.key.split(":"), value)}) for value in self.values]


@dataclass(frozen=True)
class GridProgress:
    """The arrays are [outcome, line, point], and NaN where nothing is known."""

    values: Sequence[float]
    mean: NDArray[np.float64]
    error: NDArray[np.float64]
    theory: NDArray[np.float64]
    beta_c: NDArray[np.float64]
    progress: float
    # What `Fates.of` takes: the simulation's signs or, in a grid that is not simulated, the theory's.
    signs: NDArray[np.float64]


@dataclass(frozen=True)
class Grid:
    """Lines of equal length. A heatmap is a grid whose lines are its rows."""

    base: ScenarioRecord
    lines: Sequence[Line]
    outcomes: tuple[str, ...]
    simulate: bool = True
    solve: bool = True
    thresholds: Sequence[ScenarioRecord] = ()

    @cached_property
    def scenarios(self) -> list[ScenarioRecord]:
        scenarios = [scenario for line in self.lines for scenario in line.scenarios(self.base)]
        runs = len(scenarios) * max(scenario.runs for scenario in scenarios)
        if runs > MAX_GRID_RUNS:
            problem = f"Too much work: points × runs is {runs:,}, and the limit is {MAX_GRID_RUNS:,}."
            raise InputError(problem, ("runs", "cell_runs", "points"))
        if lacking := {key for each in scenarios for key in self.outcomes if key not in outcome_keys(each)}:
            name = OUTCOMES[min(lacking)].name
            raise InputError(f"“{name}” does not apply to every curve. Choose another outcome, such as the peak.")
        return scenarios

    @cached_property
    def _survey(self) -> Evaluation:
        rows, columns = np.divmod(np.arange(len(self.scenarios)), len(self.lines[0].values))
        # Coarse to fine: every fourth cell each way, then every second, then the rest.
        fineness = sum((rows % stride > 0) | (columns % stride > 0) for stride in (np.int64(2), np.int64(4)))
        order = np.argsort(fineness, kind="stable").tolist()
        return Evaluation(self.scenarios, (*self.outcomes, *SIGNS), self.simulate, self.solve, self.thresholds, order)

    def seconds(self) -> float:
        return self._survey.seconds()

    def stream(self, compute: Compute) -> Iterator[GridProgress]:
        return map(self._arrange, self._survey.stream(compute))

    def _arrange(self, found: Findings) -> GridProgress:
        count, values = len(self.outcomes), self.lines[0].values
        parts = *mean_and_error(found.samples[:count]), found.theory[:count].copy()
        mean, error, theory = (part.reshape(count, len(self.lines), len(values)) for part in parts)
        signs = found.samples[count:] if self.simulate else found.theory[count:, :, None]
        return GridProgress(values, mean, error, theory, found.beta_c.copy(), found.progress, signs)
