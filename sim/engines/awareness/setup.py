"""What the awareness engine is told."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from sim.base.streams import Stream
from sim.engines.awareness.rules import media_reach
from sim.engines.engine import Setup
from sim.networks.picking import pick_order


@dataclass(frozen=True, kw_only=True)
class AwarenessSetup(Setup):
    """A mechanism that a model does not declare is off."""

    disease: Literal["sis", "sir"]
    mu: float
    lambda_: float
    delta: float
    gamma: float
    media: float = 0.0
    alarm: float = 0.0
    alarm_delay: int = 0
    coverage: float = 0.0
    coverage_by: str = "random"
    omega: float = 0.0
    omega_by: str = "random"
    alpha: float = 0.0
    theta_a: float = 0.0
    theta_b: float = 0.0
    alpha_a: float = 0.0
    alpha_b: float = 0.0
    theory: Literal["mmca", "mean_field"] = "mmca"
    ignorers: tuple[int, ...] = ()
    messengers: tuple[int, ...] = ()
    immune: tuple[int, ...] = ()

    def timeless(self) -> Self:
        """A trace of infection raises no alarm. The first cases matter where coverage passes them over."""
        setup = replace(super().timeless(), alarm=0.0, alarm_delay=0)
        return replace(setup, infected=self.infected, first_cases=self.first_cases) if self.coverage else setup

    def media_at(self, step: int, ill: Sequence[float] | NDArray) -> float:
        """The media's reach in the step that begins then. `ill` is the share of the ill at each time so far."""
        return media_reach(self.media, self.alarm, self.alarm_delay, ill, step)

    @property
    def alarm_lags(self) -> bool:
        """A curve that stands still may then be waiting for the alarm, and has not settled."""
        return bool(self.alarm and self.alarm_delay)

    @property
    def _covered(self) -> int:
        """How many `coverage` adds to the chosen immune. It leaves enough people to be the first cases."""
        if not self.coverage:
            return 0
        return min(round(self.coverage * self.n), max(self.n - len(self.immune) - self.cases_asked, 0))

    @property
    def vaccinated_count(self) -> int:
        return len(self.immune) + self._covered

    @property
    def vaccinated(self) -> NDArray[np.int64]:
        chosen = np.array(self.immune, np.int64)
        if not self._covered:
            return chosen
        order = pick_order(self.network, "contact", self.coverage_by, Stream.COVERAGE)
        passed_over = self.among(self.immune + self.first_cases)
        return np.concatenate([chosen, order[~passed_over[order]][: self._covered]])

    @property
    def notes(self) -> tuple[str, ...]:
        if self._covered == round(self.coverage * self.n):
            return ()
        cases = f"the {self.case_count:,} first cases" if self.case_count > 1 else "the first case"
        return (f"Everybody is vaccinated but {cases}, ill from the start.",)

    @property
    def immunity(self) -> bool:
        return self.disease == "sir"

    @property
    def confirms_news(self) -> bool:
        return bool(self.theta_a or self.theta_b)

    @property
    def confirms_caution(self) -> bool:
        return bool(self.alpha_a or self.alpha_b)
