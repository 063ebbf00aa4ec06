"""Infection among the people with each number of contacts (Nie's Fig. 6)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sim.base.work import Compute
from sim.experiments.ensemble import EnsembleProgress, Ensembles
from sim.experiments.outcomes import mean_and_error
from sim.experiments.settling import SIGNS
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
        # The analyses know which degrees there are.
        return (_arrange(state) for state in self._ensembles.stream(compute) if state.results[-1].analysis)


def _arrange(state: EnsembleProgress) -> GridProgress:
    analyses = [result.analysis for result in state.results if result.analysis]
    degrees = sorted({degree for analysis in analyses for degree in analysis.contact_degrees})
    mean, error, theory = np.full((3, 1, len(state.results), len(degrees)), np.nan)
    for line, (result, analysis) in enumerate(zip(state.results, analyses, strict=True)):
        place = 0, line, np.searchsorted(degrees, analysis.contact_degrees)
        assert analysis.theory
        theory[place] = analysis.theory.by_run["by_degree"][0]
        mean[place], error[place] = mean_and_error(result.simulation.by_run["by_degree"].T)
    runs = min(result.simulation.runs for result in state.results)
    signs = np.array([[result.simulation.by_run[sign][:runs] for result in state.results] for sign in SIGNS])
    return GridProgress(degrees, mean, error, theory, np.empty(0), state.progress, signs)
