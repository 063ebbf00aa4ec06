"""Engine 1: awareness that comes and goes (UAU), over an SIS or SIR disease."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness import batch, mean_field, mmca, recording, spectral
from sim.engines.awareness.pairs import curves, growth
from sim.engines.awareness.pairs.edges import MAX_EDGES, edges_of
from sim.engines.awareness.people import WIDTH
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Engine, Histories, PaperThreshold, Recording, Run
from sim.engines.growth import Growth


def _uses_mean_field(setup: AwarenessSetup) -> bool:
    return setup.theory == "mean_field"


class AwarenessEngine(Engine[AwarenessSetup]):
    takes = AwarenessSetup
    batch_size, theory_batch_size = WIDTH, mmca.WIDTH
    runs_in_lanes = has_growth = True
    refined_name = "Refined theory"

    @property
    def batch_key(self) -> Hashable:
        return super().batch_key, self.setup.immunity, bool(self.setup.vaccinated_count), _uses_mean_field(self.setup)

    @property
    def dies_out(self) -> bool:
        return self.setup.immunity

    @property
    def states(self) -> tuple[str, ...]:
        removed = ["recovered"] * self.setup.immunity + ["vaccinated"] * bool(self.setup.vaccinated_count)
        return ("unaware", "aware", "susceptible", "infected", *removed)

    @staticmethod
    def simulate(runs: Sequence[Run[AwarenessSetup]], probes: frozenset[str] = frozenset()) -> Histories:
        return batch.simulate(runs, probes)

    @staticmethod
    def quasi_stationary(runs: Sequence[Run[AwarenessSetup]]) -> NDArray[np.float64]:
        return batch.quasi_stationary(runs)

    def record(self) -> Recording:
        return recording.record(self.setup)

    @staticmethod
    def theory(setups: Sequence[AwarenessSetup]) -> Histories:
        if _uses_mean_field(setups[0]):
            return Histories.join([mean_field.solve(setup) for setup in setups])
        # A full set of lanes costs as much as about three single solutions.
        if len(setups) < 3:
            return Histories.join([mmca.solve([setup]) for setup in setups])
        return mmca.solve(setups)

    @property
    def theory_name(self) -> str:
        return "mean field" if _uses_mean_field(self.setup) else "MMCA"

    def threshold(self) -> PaperThreshold:
        beta_c = (mean_field if _uses_mean_field(self.setup) else spectral).epidemic_threshold(self.setup)
        if beta_c is None:
            return PaperThreshold(None, "No contact can carry the disease.")
        source = "Nie's mean field (Eq. 4)" if _uses_mean_field(self.setup) else "MMCA, as μ / Λ_max"
        return PaperThreshold(float(f"{beta_c:.8g}"), f"The paper's threshold comes from {source}.")

    def task_bytes(self) -> int:
        """Or the refined theory, or the 32 earlier states of a run that is kept from dying out."""
        network = self.setup.network
        contacts = round(network.n * network.mean_degree(network.contact) / 2)
        refining = 600 * contacts * (contacts <= MAX_EDGES)
        return super().task_bytes() + max(refining, 1100 * network.n * (not self.dies_out))

    def refined(self) -> Histories | None:
        edges = edges_of(self.setup.network)
        return curves.solve(self.setup, edges) if edges else None

    def growth(self, whole: bool) -> Growth | None:
        edges = edges_of(self.setup.network)
        return growth.solve(self.setup, edges, whole) if edges else None

    def news_threshold(self) -> float | None:
        return (mean_field if _uses_mean_field(self.setup) else spectral).news_threshold(self.setup)

    @property
    def illness_steps(self) -> float:
        return 1 / max(self.setup.mu, 1e-9)

    @property
    def _crowding(self) -> float:
        """How much slower each person's step is once the processor's cache overflows."""
        return 1 + min(self.setup.n / 100_000, 1.5)

    def run_seconds(self) -> float:
        setup, network = self.setup, self.setup.network
        edges = network.mean_friends + network.mean_degree(network.contact)
        nanoseconds = (42 + 1.3 * edges) if setup.confirms_news or setup.confirms_caution else (18 + 0.7 * edges)
        nanoseconds *= 1.5 if setup.alarm else 1
        return 5e-5 + setup.n * setup.steps * nanoseconds * self._crowding * 1e-9 / WIDTH

    def theory_seconds(self) -> float:
        # Under immunity the outbreak takes its time; otherwise the equations soon settle.
        return (3 if self.dies_out else 1.8) * self._crowding * self.run_seconds()
