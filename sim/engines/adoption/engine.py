"""Engine 3: precautions that spread like a new product."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint

from sim.engines.adoption import kernel
from sim.engines.engine import Engine, Histories, Recording, Run, Threshold, hold_last
from sim.networks.multiplex import expected_degree, network
from sim.streams import Stream, first_case_count, first_cases, kernel_state
from sim.work import report_steps

if TYPE_CHECKING:
    from sim.scenario import Scenario


def _run(scenario: "Scenario", run: int, frames: int = 0) -> tuple[NDArray, NDArray]:
    layers, film = network(scenario), np.empty((2, frames, scenario.n), np.uint8)
    totals = kernel.run(
        layers.info,
        layers.contact,
        kernel.Rules(*(scenario[key] for key in kernel.Rules._fields)),
        first_cases(scenario.n, scenario.infected, scenario.seed, run),
        kernel_state(scenario.seed, Stream.DYNAMICS, run),
        scenario.steps,
        film,
    )
    report_steps(scenario.steps)
    return totals, film[:, : totals.shape[1]]


def _well_mixed(scenario: "Scenario") -> NDArray[np.float64]:
    """Gündüç's Eqs. 1–4, as printed: SIR and Bass side by side, with no coupling."""
    beta, mu, p, q = scenario.beta, scenario.mu, scenario.innovation, scenario.imitation

    def slope(state: NDArray, time: float) -> list[float]:
        susceptible, infected, _, aware = state
        catching = beta * susceptible * infected
        adopting = (p + q * aware) * (1 - aware) if scenario.information else catching
        return [-catching, catching - mu * infected, mu * infected, adopting]

    first = first_case_count(scenario.n, scenario.infected) / scenario.n
    path = odeint(slope, [1 - first, first, 0, first], np.arange(scenario.steps + 1), atol=1e-12)
    return path.T.clip(0, 1)


class AdoptionEngine(Engine):
    batch_size = 16
    theory_batch_size = 64

    def states(self, scenario: "Scenario") -> tuple[str, ...]:
        return kernel.NEWS_STATES + kernel.HEALTH_STATES

    def simulate(self, runs: Sequence[Run], probes: frozenset[str] = frozenset()) -> Histories:
        scenario = runs[0][0]
        totals = np.stack([hold_last(_run(*run)[0], scenario.steps + 1) for run in runs], axis=1)
        series = dict(zip((*kernel.HEALTH_STATES, "aware"), totals / scenario.n, strict=True))
        return Histories(series | {"unaware": 1 - series["aware"]})

    def record(self, scenario: "Scenario") -> Recording:
        news, health = _run(scenario, 0, scenario.steps + 1)[1]
        return Recording(news, health, kernel.NEWS_STATES, kernel.HEALTH_STATES)

    def theory(self, scenarios: Sequence["Scenario"]) -> Histories:
        paths = np.stack([_well_mixed(scenario) for scenario in scenarios], axis=1)
        series = dict(zip(("susceptible", "infected", "recovered", "aware"), paths, strict=True))
        return Histories(series | {"unaware": 1 - series["aware"]})

    def theory_name(self, scenario: "Scenario") -> str:
        return "well-mixed"

    def threshold(self, scenario: "Scenario") -> Threshold:
        return Threshold(None, "The paper gives no threshold.")

    def run_seconds(self, scenario: "Scenario") -> float:
        turns_each = min(scenario.steps, 2 * self.illness_steps(scenario))
        return 2e-4 + scenario.n * (35 * turns_each + 4 * expected_degree(scenario, "info")) * 1e-9

    def theory_seconds(self, scenario: "Scenario") -> float:
        return 0.003
