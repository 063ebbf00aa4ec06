"""What every engine offers to the experiments."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim.base.memo import memo
from sim.base.streams import Stream, generator
from sim.engines.growth import Growth
from sim.engines.tracing import Passings
from sim.networks.multiplex import Blueprint


def _drawn_cases(seed: int, run: int, among: int, count: int) -> NDArray[np.int64]:
    return generator(seed, Stream.FIRST_CASES, run).choice(among, count, replace=False)


# First cases are the same wherever the rates' sliders are. Many of them would crowd the networks out of the cache.
_kept_cases, _MOST_CASES_KEPT = memo(_drawn_cases), 80_000


@dataclass(frozen=True, kw_only=True)
class Setup:
    """All that an engine is told. Each engine adds its own rules."""

    network: Blueprint
    beta: float
    infected: float
    steps: int
    seed: int
    # Chosen people, who replace the random share `infected`.
    first_cases: tuple[int, ...] = ()

    def timeless(self) -> Self:
        """Without what no threshold depends on, so that setups which share one are equal."""
        return replace(self, beta=0, infected=0, first_cases=(), steps=1, seed=0)

    @property
    def n(self) -> int:
        return self.network.n

    @property
    def vaccinated(self) -> NDArray[np.int64]:
        """Who cannot fall ill, from the start."""
        return np.empty(0, np.int64)

    @property
    def vaccinated_count(self) -> int:
        """How many those are, without building the network."""
        return 0

    @property
    def notes(self) -> tuple[str, ...]:
        """What could not be done as asked, in words for the user."""
        return ()

    @property
    def exposed(self) -> NDArray[np.bool_]:
        return ~self.among(self.vaccinated)

    @property
    def cases_asked(self) -> int:
        return len(self.first_cases) or max(1, round(self.infected * self.n))

    @property
    def case_count(self) -> int:
        return min(self.cases_asked, self.n - self.vaccinated_count)

    def cases(self, run: int) -> NDArray[np.int64]:
        """Who is ill at the start of that run."""
        if self.first_cases:
            return np.array(self.first_cases)
        count, among = self.case_count, self.n - self.vaccinated_count
        draw = _kept_cases if count * max(run, 32) <= _MOST_CASES_KEPT else _drawn_cases
        drawn = draw(self.seed, run, among, count)
        return np.flatnonzero(self.exposed)[drawn] if among < self.n else drawn.copy()

    def case_chances(self) -> NDArray[np.float64]:
        """Each person's chance of being among them."""
        if self.first_cases:
            return self.among(self.first_cases).astype(float)
        return self.exposed * (self.case_count / np.count_nonzero(self.exposed))

    def among(self, people: tuple[int, ...] | NDArray[np.int64]) -> NDArray[np.bool_]:
        flags = np.zeros(self.n, bool)
        flags[np.asarray(people, np.int64)] = True
        return flags


S = TypeVar("S", bound=Setup)
# A setup and the number of one of its runs. These two fix every random draw.
Run = tuple[S, int]
# A probe of every engine, [run, step]: the share who are aware, and were not until they fell ill.
SELF_TAUGHT = "self_taught"


@dataclass(frozen=True)
class Histories:
    """One row for each run, or for each setup's theory."""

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


class PaperThreshold(NamedTuple):
    """The analytic β_c, or None, with one sentence on where it comes from or why there is none."""

    beta_c: float | None
    basis: str
    kind: str = "paper's"


@dataclass(frozen=True)
class Recording:
    """One run, person by person. `news` and `health` are [step, person], and index the named states."""

    news: NDArray[np.uint8]
    health: NDArray[np.uint8]
    news_states: tuple[str, ...]
    health_states: tuple[str, ...]
    passings: Passings
    ignorers: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    # For people who move: [step, person, axis] and [step, person], as shares of the square's side.
    positions: NDArray[np.float64] | None = None
    radii: NDArray[np.float64] | None = None


class Engine(ABC, Generic[S]):
    """The rules of one family of models, applied to one setup."""

    takes: type[S]
    # How many runs, and how many setups' theory, one task takes.
    batch_size = 8
    theory_batch_size = 8
    # True if a batch costs the same however few runs it holds.
    runs_in_lanes = False
    # The name of a second theory, closer to the simulation than the paper's, and whether it has a threshold.
    refined_name = ""
    has_growth = False

    def __init__(self, setup: S) -> None:
        self.setup = setup

    @property
    def batch_key(self) -> Hashable:
        """Setups can share a batch if this is equal."""
        return type(self), self.setup.network, self.setup.steps

    @property
    def dies_out(self) -> bool:
        """True if recovery is for good (SIR-like), False if the disease can stay (SIS)."""
        return True

    @property
    @abstractmethod
    def states(self) -> tuple[str, ...]:
        """The keys of the series that `simulate` returns."""

    @property
    @abstractmethod
    def theory_name(self) -> str: ...

    @property
    @abstractmethod
    def illness_steps(self) -> float:
        """How long an illness lasts on average."""

    @property
    def most_edges(self) -> int:
        """The edges of the denser layer, without building it."""
        return self.setup.network.most_edges

    @staticmethod
    @abstractmethod
    def simulate(runs: Sequence[Run[S]], probes: frozenset[str] = frozenset()) -> Histories:
        """Monte Carlo. A run's row never depends on which other runs are in the batch."""

    @staticmethod
    def quasi_stationary(runs: Sequence[Run[S]]) -> NDArray[np.float64]:
        """The infected share, [run, step], of runs kept from dying out. Needed only where the disease can stay."""
        raise NotImplementedError

    @staticmethod
    @abstractmethod
    def theory(setups: Sequence[S]) -> Histories: ...

    @abstractmethod
    def threshold(self) -> PaperThreshold: ...

    def refined(self) -> Histories | None:
        """The second theory's curves; None if the network is too large for it."""
        raise NotImplementedError

    def growth(self, whole: bool) -> Growth | None:
        """Its R₀ once the news has settled, likewise. Unless `whole`, that is good only near the threshold."""
        raise NotImplementedError

    def news_threshold(self) -> float | None:
        """The λ below which the news dies out in the paper's theory, where there is one."""
        return None

    @abstractmethod
    def record(self) -> Recording:
        """The first run, with the very numbers that `simulate` gives for it."""

    @abstractmethod
    def run_seconds(self) -> float:
        """A rough cost of one run in a full batch, on one core: for limits, queues and estimates."""

    @abstractmethod
    def theory_seconds(self) -> float:
        """Likewise, for the theory."""

    def task_bytes(self) -> int:
        """The most memory that building the network and running one batch on it takes, roughly."""
        series = 25 * (len(self.states) + 1) * self.batch_size * self.setup.steps
        return 120 * self.most_edges + 200 * self.setup.n + series

    def facts(self) -> dict[str, float]:
        """Further numbers that describe the network."""
        return {}


def hold_last(rows: NDArray, length: int) -> NDArray:
    """Extends the last axis to `length`: a run that has ended keeps its last state."""
    return rows[..., np.minimum(np.arange(length), rows.shape[-1] - 1)]
