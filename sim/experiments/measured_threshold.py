"""The threshold as the simulation shows it: the β at which runs differ most from each other.

Where the disease can stay, that is the susceptibility χ = N(⟨ρ²⟩ − ⟨ρ⟩²)/⟨ρ⟩ of the quasi-stationary state
(Chen's Eq. 23). Where it dies out, it is the variability √(⟨R²⟩ − ⟨R⟩²)/⟨R⟩ of outbreaks from one first case
(Shu, Wang, Tang and Do, 2015). A wide scan finds the peak, and a narrow one measures it.

On a lattice the variability peaks a fifth too low, so the narrow scan looks for a crossing instead. At the threshold,
outbreak sizes follow a power law: a middling outbreak is as likely to grow some fold as a small one. Below it the
middling one is less likely to, and above it more. On the other networks that reads high, and the peak is right.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim.base.streams import Stream, generator
from sim.base.work import Compute
from sim.engines.engine import Engine, Run
from sim.experiments.batches import pack, runs_of
from sim.experiments.evaluation import analytic_threshold, simulated_outcomes
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import is_lattice

SCAN_POINTS = 16
RESAMPLES = 200
# A peak counts if the spread has fallen to this share of it by the largest β. Otherwise it is noise.
CLEAR_DROP = 0.6
# A quasi-stationary run lasts this many mean illnesses, within MAX_STEPS. Its first half is left out.
ILLNESSES, MAX_STEPS = 600, 20_000
# An outbreak gets at least this many to end, or a short horizon would pass for a low threshold.
OUTBREAK_ILLNESSES = 30


@dataclass(frozen=True)
class Measurement:
    """`beta` is None until the narrow scan is done, and stays None if the scans show no threshold."""

    betas: NDArray[np.float64]
    spread: NDArray[np.float64]
    beta: float | None = None
    error: float | None = None
    progress: float = 0


def _horizon(scenario: ScenarioRecord) -> int:
    engine = scenario.engine
    if engine.dies_out:
        return max(scenario.steps, round(min(MAX_STEPS, OUTBREAK_ILLNESSES * engine.illness_steps)))
    return round(min(MAX_STEPS, ILLNESSES * engine.illness_steps))


def _moments(engine: type[Engine], runs: Sequence[Run]) -> NDArray[np.float64]:
    """Each run's mean size and mean squared size."""
    setup = runs[0][0]
    if engine(setup).dies_out:
        sizes = simulated_outcomes(engine, runs, ("ever_infected",)).T
    else:
        sizes = engine.quasi_stationary(runs)[:, setup.steps // 2 :]
    return np.array([sizes.mean(axis=1), (sizes**2).mean(axis=1)])


def _peak(betas: NDArray, spread: NDArray) -> float:
    """The top of a parabola through the highest points, on a log scale of β."""
    top = int(np.argmax(spread))
    near = slice(max(0, top - 4), top + 5)
    logs = np.log(betas[near] / betas[top])
    curvature, slope, _ = np.polyfit(logs, spread[near], 2)
    return float(betas[top] * math.exp(np.clip(-slope / (2 * curvature), logs[0], logs[-1]) if curvature < 0 else 0))


def _crossing(betas: NDArray, cases: NDArray, n: int) -> float:
    """The β from which middling outbreaks grow as readily as small ones, or NaN. `cases` is [β, run]."""
    # Three sizes in equal ratios, well inside the population. Each lies half-way between two whole numbers.
    small, middling = (round(n**power) - 0.5 for power in (0.2, 0.4))
    began, grew, grew_again = ((cases > size).sum(axis=1) for size in (small, middling, middling**2 / small))
    with np.errstate(invalid="ignore", divide="ignore"):
        pooled = (grew + grew_again) / (began + grew)
        error = np.sqrt(pooled * (1 - pooled) * (1 / began + 1 / grew))
        lead = np.nan_to_num((grew_again / grew - grew / began) / error)
    # Far from the threshold the sign is mere noise, so the search starts where the lead is most clearly negative.
    for index in range(int(np.argmin(lead)), len(betas) - 1):
        if lead[index] < 0 <= lead[index + 1]:
            return math.exp(np.interp(0, lead[index : index + 2], np.log(betas[index : index + 2])))
    return math.nan


@dataclass(frozen=True)
class Scan:
    scenario: ScenarioRecord

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        return [self.scenario]

    @property
    def dies_out(self) -> bool:
        return self.scenario.engine.dies_out

    @property
    def by_crossing(self) -> bool:
        return self.dies_out and is_lattice(self.scenario.blueprint.contact)

    @property
    def _runs(self) -> tuple[int, int]:
        """The runs at each β, in the wide scan and in the narrow one."""
        runs = self.scenario.runs
        if not self.dies_out:
            return 4, max(8, runs // 4)
        # Outside lanes, an outbreak that fizzles costs next to nothing.
        runs = max(32, runs) * (1 if self.scenario.engine.runs_in_lanes else 3)
        return runs, min((8 if self.by_crossing else 4) * runs, 10_000)

    @property
    def _one_run(self) -> ScenarioRecord:
        start: dict[str, object] = {"infected": 0, "first_cases": ()} if self.dies_out else {}
        # A trace of infection raises no alarm, but the outbreaks that measure the threshold would.
        calm = {"alarm": 0} if "alarm" in self.scenario else {}
        return self.scenario.replace(runs=1, steps=_horizon(self.scenario), **start, **calm)

    def seconds(self) -> float:
        return SCAN_POINTS * sum(self._runs) * self._one_run.engine.run_seconds()

    def _spread(self, moments: NDArray) -> NDArray[np.float64]:
        mean, square = moments.mean(axis=-1)
        variance = np.maximum(square - mean**2, 0)
        return (np.sqrt(variance) if self.dies_out else self.scenario.n * variance) / np.maximum(mean, 1e-300)

    def _estimate(self, betas: NDArray, moments: NDArray) -> float:
        n = self.scenario.n
        return _crossing(betas, moments[0] * n, n) if self.by_crossing else _peak(betas, self._spread(moments))

    def _sample(self, betas: NDArray, runs: int, compute: Compute) -> Iterator[tuple[float, NDArray]]:
        """The share done, and the moments [which, β, run] so far."""
        scenarios = [self._one_run.replace(beta=beta) for beta in betas]
        # β by β, since a batch lasts as long as its longest outbreak.
        batches = pack(scenarios, itertools.product(range(len(betas)), range(runs)))
        answers = compute([partial(_moments, *runs_of(scenarios, batch)) for batch in batches])
        moments = np.full((2, len(betas), runs), np.nan)
        for done, (batch, answer) in enumerate(zip(batches, answers, strict=True), start=1):
            which, run = np.transpose(batch)
            moments[:, which, run] = answer
            yield done / len(batches), moments

    def stream(self, compute: Compute) -> Iterator[Measurement]:
        guess = next(compute([partial(analytic_threshold, self.scenario)]))
        low = min(guess / 2, 0.25) if guess else 0.05
        wide = np.geomspace(low, min(1, low * (64 if self.dies_out else 12)), SCAN_POINTS)
        first_share = self._runs[0] / sum(self._runs)
        for done, moments in self._sample(wide, self._runs[0], compute):
            found = Measurement(wide, self._spread(moments), progress=done * first_share)
            yield found
        top = int(np.argmax(found.spread))
        if top == 0 or found.spread[-1] > CLEAR_DROP * found.spread[top]:
            yield replace(found, progress=1)
            return

        # How far the narrow scan reaches below and above the peak, in steps of the wide one.
        below, above = (0, 5) if self.by_crossing else (2.5, 2.5) if self.dies_out else (1.5, 1.5)
        step = wide[1] / wide[0]
        narrow = np.geomspace(wide[top] / step**below, wide[top] * step**above, SCAN_POINTS)
        narrow = narrow / max(1, narrow[-1])
        outside = (wide < narrow[0]) | (wide > narrow[-1])
        betas, kept = np.concatenate([wide[outside], narrow]), found.spread[outside]
        order = np.argsort(betas)
        for done, moments in self._sample(narrow, self._runs[1], compute):
            spread = np.concatenate([kept, self._spread(moments)])
            found = Measurement(betas[order], spread[order], progress=first_share + 0.99 * done * (1 - first_share))
            yield found

        # Whole runs are resampled, since a run's random numbers are shared by all β.
        picks = generator(self.scenario["seed"], Stream.SAMPLING).integers(
            self._runs[1], size=(RESAMPLES, self._runs[1])
        )
        if not math.isnan(beta := self._estimate(narrow, moments)):
            error = np.nanstd([self._estimate(narrow, moments[..., pick]) for pick in picks], ddof=1)
            found = replace(found, beta=beta, error=float(error))
        yield replace(found, progress=1)
