"""Recomputes what the papers claim, and judges it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.work import Compute
from sim.experiments.batches import finish
from sim.experiments.critical import Scan
from sim.experiments.ensemble import Ensembles
from sim.experiments.outcomes import OUTCOMES, mean_and_error
from sim.experiments.survey import Survey
from sim.links.opening import read_pairs
from sim.links.presets import Claim
from sim.models.record import ScenarioRecord

# One rule for all claims. A rise counts beyond this many standard errors; the others are shares of the value.
SIGNIFICANT, EXACT, ABOUT, SAME = 2, 0.1, 0.25, 0.05
# What a claim may ask for beside an outcome, and `theory.` before an outcome.
ANALYTIC, MEASURED, DEGREE_GAP, THEORY = "beta_c", "measured_beta_c", "degree_gap", "theory."


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    values: tuple[float, ...]
    errors: tuple[float, ...]
    holds: bool


class Estimate(NamedTuple):
    value: float
    error: float = 0
    # The single runs behind it, where it is a mean over runs.
    runs: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, runs: NDArray[np.float64]) -> "Estimate":
        mean, error = map(float, mean_and_error(runs))
        return cls(mean, 0 if math.isnan(error) else error, runs)

    def minus(self, other: "Estimate") -> "Estimate":
        """Runs with the same number share their luck, so they are subtracted one by one."""
        if self.runs is not None and other.runs is not None:
            return Estimate.of(self.runs - other.runs)
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))


def judge(claim: Claim, estimates: Sequence[Estimate]) -> Verdict:
    values, errors, _ = zip(*estimates, strict=True)
    if claim.paper is not None:
        holds = abs(values[0] - claim.paper) <= (ABOUT if claim.about else EXACT) * claim.paper
    elif claim.same:
        holds = float(np.ptp(values)) <= SAME * max(values)
    else:
        rises = [later.minus(earlier) for earlier, later in itertools.pairwise(estimates)]
        holds = all(rise.value > SIGNIFICANT * rise.error for rise in rises)
    return Verdict(claim, values, errors, holds)


def _quantity(text: str, claim: Claim, base: ScenarioRecord) -> tuple[str, ScenarioRecord]:
    name, _, changes = text.partition("@")
    return name, base.replace(**(read_pairs(claim.at) | read_pairs(changes)))


def _degree_gap(scenario: ScenarioRecord, compute: Compute) -> Estimate:
    """How much more often the upper half of the degree classes is ill than the lower half."""
    result = finish(Ensembles([scenario], probes=frozenset({"by_degree"})).stream(compute)).results[0]
    low, high = np.array_split(result.simulation.histories.probes["by_degree"], 2, axis=1)
    return Estimate.of(high.mean(axis=1) - low.mean(axis=1))


def _measured(scenario: ScenarioRecord, compute: Compute) -> Estimate:
    found = finish(Scan(scenario).stream(compute))
    return Estimate(found.beta or math.nan, found.error or 0)


@dataclass(frozen=True)
class Checks:
    base: ScenarioRecord
    claims: Sequence[Claim]

    @cached_property
    def _quantities(self) -> list[list[tuple[str, ScenarioRecord]]]:
        return [[_quantity(text, claim, self.base) for text in claim.of] for claim in self.claims]

    @cached_property
    def _survey(self) -> Survey:
        wanted = list(itertools.chain(*self._quantities))
        outcomes = [(key, scenario) for name, scenario in wanted if (key := name.removeprefix(THEORY)) in OUTCOMES]
        return Survey(
            list(dict.fromkeys(scenario for _, scenario in outcomes)),
            tuple(dict.fromkeys(key for key, _ in outcomes)),
            solve=any(name.startswith(THEORY) for name, _ in wanted),
            thresholds=list(dict.fromkeys(scenario for name, scenario in wanted if name == ANALYTIC)),
        )

    def seconds(self) -> float:
        return self._survey.seconds()

    def verdicts(self, compute: Compute) -> list[Verdict]:
        survey = self._survey
        found = finish(survey.stream(compute))

        @cache
        def estimate(name: str, scenario: ScenarioRecord) -> Estimate:
            if name in (MEASURED, DEGREE_GAP):
                return (_measured if name == MEASURED else _degree_gap)(scenario, compute)
            if name == ANALYTIC:
                return Estimate(float(found.beta_c[survey.thresholds.index(scenario)]))
            place = survey.outcomes.index(name.removeprefix(THEORY)), survey.scenarios.index(scenario)
            return (
                Estimate(float(found.theory[place])) if name.startswith(THEORY) else Estimate.of(found.samples[place])
            )

        pairs = zip(self.claims, self._quantities, strict=True)
        return [judge(claim, list(itertools.starmap(estimate, quantities))) for claim, quantities in pairs]
