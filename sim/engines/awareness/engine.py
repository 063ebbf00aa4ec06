"""Engine 1: awareness that comes and goes (UAU), over an SIS or SIR disease."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness import batch, mean_field, mmca, spectral
from sim.engines.awareness.lanes import WIDTH
from sim.engines.awareness.setting import has_immunity
from sim.engines.engine import Engine, Histories, Recording, Run, Threshold
from sim.networks.multiplex import expected_degree

if TYPE_CHECKING:
    from sim.scenario import Scenario


def _uses_mean_field(scenario: "Scenario") -> bool:
    return scenario.get("theory") == "mean_field"


class AwarenessEngine(Engine):
    batch_size = theory_batch_size = WIDTH
    runs_in_lanes = True

    def batch_key(self, scenario: "Scenario") -> Hashable:
        return super().batch_key(scenario), has_immunity(scenario), _uses_mean_field(scenario)

    def dies_out(self, scenario: "Scenario") -> bool:
        return has_immunity(scenario)

    def states(self, scenario: "Scenario") -> tuple[str, ...]:
        return ("unaware", "aware", "susceptible", "infected", *["recovered"] * has_immunity(scenario))

    def simulate(self, runs: Sequence[Run], probes: frozenset[str] = frozenset()) -> Histories:
        return batch.simulate(runs, probes)

    def quasi_stationary(self, runs: Sequence[Run]) -> NDArray[np.float64]:
        return batch.quasi_stationary(runs)

    def record(self, scenario: "Scenario") -> Recording:
        return batch.record(scenario)

    def theory(self, scenarios: Sequence["Scenario"]) -> Histories:
        if _uses_mean_field(scenarios[0]):
            return Histories.join([mean_field.solve(scenario) for scenario in scenarios])
        # A full set of lanes costs as much as about six single solutions.
        if len(scenarios) < 6:
            return Histories.join([mmca.solve([scenario]) for scenario in scenarios])
        return mmca.solve(scenarios)

    def theory_name(self, scenario: "Scenario") -> str:
        return "mean field" if _uses_mean_field(scenario) else "MMCA"

    def threshold(self, scenario: "Scenario") -> Threshold:
        beta_c = (mean_field if _uses_mean_field(scenario) else spectral).epidemic_threshold(scenario)
        if beta_c is None:
            return Threshold(None, "No contact can carry the disease.")
        source = "Nie's mean field (Eq. 4)" if _uses_mean_field(scenario) else "MMCA, as μ / Λ_max"
        return Threshold(float(f"{beta_c:.8g}"), f"The threshold comes from {source}.")

    def news_threshold(self, scenario: "Scenario") -> float | None:
        return (mean_field if _uses_mean_field(scenario) else spectral).news_threshold(scenario)

    def run_seconds(self, scenario: "Scenario") -> float:
        confirming = any(scenario.get(key) for key in ("theta_a", "theta_b", "alpha_a", "alpha_b"))
        edges = expected_degree(scenario, "info") + expected_degree(scenario, "contact")
        nanoseconds = 30 + edges * (7 if confirming else 3)
        return 2e-4 + scenario.n * scenario.steps * nanoseconds * 1e-9 / WIDTH

    def theory_seconds(self, scenario: "Scenario") -> float:
        return 3 * self.run_seconds(scenario)
