"""What every engine offers to the experiments."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.networks.multiplex import blueprint, expected_degree

if TYPE_CHECKING:
    from sim.scenario import Scenario

# A scenario and the number of one of its runs. These two fix every random draw.
Run = tuple["Scenario", int]


@dataclass(frozen=True)
class Histories:
    """One row for each run, or for each scenario's theory."""

    # State → share of the population, [row, step].
    series: dict[str, NDArray]
    # What was measured beside the series, [row, ...].
    probes: dict[str, NDArray] = field(default_factory=dict)

    def rows(self, index: slice | NDArray) -> "Histories":
        series, probes = ({key: rows[index] for key, rows in part.items()} for part in (self.series, self.probes))
        return Histories(series, probes)

    @classmethod
    def join(cls, parts: Sequence["Histories"]) -> "Histories":
        return cls(
            {key: np.concatenate([part.series[key] for part in parts]) for key in parts[0].series},
            {key: np.concatenate([part.probes[key] for part in parts]) for key in parts[0].probes},
        )


class Threshold(NamedTuple):
    """The analytic β_c, or None, with one sentence on where it comes from or why there is none."""

    beta_c: float | None
    basis: str
    kind: str = "in theory"


@dataclass(frozen=True)
class Recording:
    """One run, person by person. `news` and `health` are [step, person], and index the named states."""

    news: NDArray[np.uint8]
    health: NDArray[np.uint8]
    news_states: tuple[str, ...]
    health_states: tuple[str, ...]
    ignorers: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    # For people who move: [step, person, axis] and [step, person], as shares of the square's side.
    positions: NDArray[np.float64] | None = None
    radii: NDArray[np.float64] | None = None


class Engine(ABC):
    # How many runs, and how many scenarios' theory, one task takes.
    batch_size = 8
    theory_batch_size = 8
    # True if a batch costs the same however few runs it holds.
    runs_in_lanes = False

    def batch_key(self, scenario: "Scenario") -> Hashable:
        """Scenarios can share a batch if this is equal."""
        return blueprint(scenario), scenario.steps

    def dies_out(self, scenario: "Scenario") -> bool:
        """True if recovery is for good (SIR-like), False if the disease can stay (SIS)."""
        return True

    @abstractmethod
    def states(self, scenario: "Scenario") -> tuple[str, ...]:
        """The keys of the series that `simulate` returns."""

    @abstractmethod
    def simulate(self, runs: Sequence[Run], probes: frozenset[str] = frozenset()) -> Histories:
        """Monte Carlo. A run's row never depends on which other runs are in the batch."""

    @abstractmethod
    def theory(self, scenarios: Sequence["Scenario"]) -> Histories: ...

    @abstractmethod
    def theory_name(self, scenario: "Scenario") -> str: ...

    @abstractmethod
    def threshold(self, scenario: "Scenario") -> Threshold: ...

    def news_threshold(self, scenario: "Scenario") -> float | None:
        """The λ below which awareness cannot move β_c, where there is one."""
        return None

    def quasi_stationary(self, runs: Sequence[Run]) -> NDArray[np.float64]:
        """The infected share, [run, step], of runs kept from dying out. Needed only where the disease can stay."""
        raise NotImplementedError

    @abstractmethod
    def record(self, scenario: "Scenario") -> Recording:
        """The first run, with the very numbers that `simulate` gives for it."""

    @abstractmethod
    def run_seconds(self, scenario: "Scenario") -> float:
        """A rough cost of one run in a full batch, on one core: for limits, queues and estimates."""

    @abstractmethod
    def theory_seconds(self, scenario: "Scenario") -> float:
        """Likewise, for the theory of one scenario."""

    def illness_steps(self, scenario: "Scenario") -> float:
        """How long an illness lasts on average."""
        return 1 / max(scenario.mu, 1e-9)

    def most_edges(self, scenario: "Scenario") -> int:
        """The edges of the denser layer, without building it."""
        return round(scenario.n * max(expected_degree(scenario, layer) for layer in ("info", "contact")) / 2)

    def facts(self, scenario: "Scenario") -> dict[str, float]:
        """Further numbers that describe the network."""
        return {}


def hold_last(rows: NDArray, length: int) -> NDArray:
    """Extends the last axis to `length`: a run that has ended keeps its last state."""
    return rows[..., np.minimum(np.arange(length), rows.shape[-1] - 1)]
