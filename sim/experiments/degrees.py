"""Infection among the people with each number of contacts (Nie's Fig. 6)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sim.base.work import Compute
from sim.experiments.ensemble import EnsembleProgress, Ensembles
from sim.experiments.outcomes import mean_and_error
from sim.experiments.sweeps import GridProgress
from sim.models.record import ScenarioRecord


@dataclass(frozen=True)
class DegreeProfile:
    scenarios: Sequence[ScenarioRecord]

    @property
    def _ensembles(self) -> Ensembles:
        return Ensembles(self.scenarios, probes=frozenset({"by_degree"}))

    def seconds(self) -> float:
        return self._ensembles.seconds()

    def stream(self, compute: Compute) -> Iterator[GridProgress]:
        return map(_arrange, self._ensembles.stream(compute))


def _arrange(state: EnsembleProgress) -> GridProgress:
    degrees = sorted({degree for result in state.results for degree in result.contact_degrees})
    mean, error, theory = np.full((3, 1, len(state.results), len(degrees)), np.nan)
    for line, result in enumerate(state.results):
        place = 0, line, np.searchsorted(degrees, result.contact_degrees)
        theory[place] = result.theory.histories.probes["by_degree"][0]
        if result.simulation.parts:
            mean[place], error[place] = mean_and_error(result.simulation.histories.probes["by_degree"].T)
    return GridProgress(degrees, mean, error, theory, np.empty(0), state.progress)
