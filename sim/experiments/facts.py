"""What is known to be true of a simulated outbreak. The page and the command make their sentences from these alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.base.parameter import Number
from sim.experiments.curves import MeanCurves
from sim.experiments.outcomes import size_key
from sim.experiments.settling import SIGNS, Fates
from sim.models.record import ScenarioRecord

CAUGHT = "caught"
# A theory that is further than this from the simulated size is no guide to it.
_FAR = 0.1


@dataclass(frozen=True)
class Facts:
    """Of the mean curve, which is the one that is drawn."""

    scenario: ScenarioRecord
    # The states' mean shares, and CAUGHT where the disease can be caught only once.
    series: Mapping[str, NDArray]
    # The mean of the runs' sizes.
    size: float
    settled: bool
    grew: bool
    faded: bool

    @classmethod
    def of(cls, scenario: ScenarioRecord, series: Mapping[str, NDArray], by_run: Mapping[str, NDArray]) -> "Facts":
        fates = Fates.of([scenario], np.array([[by_run[sign]] for sign in SIGNS]))
        caught = {CAUGHT: series["infected"] + series["recovered"]} if scenario.engine.dies_out else {}
        size = float(by_run[size_key(scenario)].mean())
        settled, grew, faded = not fates.unsettled.item(), fates.grew.item(), fates.faded.item()
        return cls(scenario, {**series, **caught}, size, settled, grew, faded)

    @classmethod
    def of_curves(cls, curves: MeanCurves) -> "Facts":
        return cls.of(curves.scenario, curves.series, curves.by_run)

    @property
    def main(self) -> str:
        """The series that says how large the outbreak is."""
        return CAUGHT if CAUGHT in self.series else "infected"

    @property
    def first(self) -> float:
        return float(self.series["infected"][0])

    @property
    def last(self) -> float:
        return float(self.series[self.main][-1])

    @property
    def peak(self) -> float:
        return float(self.series["infected"].max())

    @property
    def stopped(self) -> bool:
        """No run has a case beyond its first ones or, where the disease could stay, no run has any left."""
        return self.settled and self.last <= (self.first + 1e-9) * (self.main == CAUGHT)

    def is_far_from(self, theory: MeanCurves) -> bool:
        return abs(theory.summary[size_key(self.scenario)] - self.size) > _FAR


def has_news(scenario: ScenarioRecord) -> bool:
    """False where people can learn of the disease only by falling ill."""
    return any(scenario.values.get(key) for key in ("lambda", "media", "alarm", "messengers", "information"))


def news_is_instant(scenario: ScenarioRecord) -> bool:
    """Everybody who listens has heard before the first infection, so there is no time before the news."""
    return scenario.values.get("media") == 1


def early_deaths(simulation: MeanCurves, theory: MeanCurves) -> int:
    """How many runs died out, if the others agree with the theory, so that this is why the two differ. Else 0."""
    size = size_key(simulation.scenario)
    sizes, expected = simulation.by_run[size], theory.summary[size]
    died = sizes < expected / 5
    return int(died.sum()) if not died.all() and abs(sizes[~died].mean() - expected) < _FAR / 2 else 0


def more_steps(scenario: ScenarioRecord) -> int:
    """The steps to offer for a result that has not settled; its own, if no more are allowed."""
    steps = scenario.model.parameters["steps"]
    assert isinstance(steps, Number)
    return int(min(steps.high, max(4 * scenario.steps, 100)))
