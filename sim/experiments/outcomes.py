"""The numbers that sum up a run. Each is taken run by run, and then averaged."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.engines.engine import Histories
from sim.experiments.settling import SIGNS
from sim.models.record import ScenarioRecord

# Stands for the final size where the disease dies out, and for the steady size where it can stay.
SIZE = "size"


@dataclass(frozen=True)
class Outcome:
    name: str
    # The state whose series it is read from, and how; a probe has neither, since the engine measures it.
    state: str = ""
    reduce: Callable[[NDArray], NDArray] | None = None
    share: bool = True
    # A second state that counts too.
    plus: str = ""

    @property
    def phrase(self) -> str:
        """The name as it stands in a sentence."""
        kind = "share " if self.share and self.state else "" if self.share or "Mean" in self.name else "number of "
        return f"the {kind}{self.name[0].lower()}{self.name[1:]}"


def _peak(rows: NDArray) -> NDArray:
    return rows.max(axis=1)


def _peak_time(rows: NDArray) -> NDArray:
    return rows.argmax(axis=1)


def _final(rows: NDArray) -> NDArray:
    return rows[:, -1]


def _steady(rows: NDArray) -> NDArray:
    return rows[:, (rows.shape[1] + 1) // 2 :].mean(axis=1)


def _time_to_final(rows: NDArray) -> NDArray:
    return (rows >= 0.99 * rows[:, -1:]).argmax(axis=1)


def _time_to_steady(rows: NDArray) -> NDArray:
    gap = _steady(rows)[:, None] - rows[:, :1]
    return ((rows - rows[:, :1]) * gap >= 0.99 * gap**2).argmax(axis=1)


OUTCOMES = {
    "ever_infected": Outcome("Ever infected", "recovered", _final, plus="infected"),
    "final_recovered": Outcome("Recovered at the end", "recovered", _final),
    "steady_infected": Outcome("Infected in the long run", "infected", _steady),
    "peak_infected": Outcome("Infected at the peak", "infected", _peak),
    "peak_time": Outcome("Steps to the peak", "infected", _peak_time, share=False),
    "time_to_end": Outcome("Steps to 99% of the final size", "recovered", _time_to_final, share=False),
    "time_to_steady": Outcome("Steps to the steady state", "infected", _time_to_steady, share=False),
    "peak_aware": Outcome("Aware at the peak", "aware", _peak),
    "steady_aware": Outcome("Aware in the long run", "aware", _steady),
    "final_aware": Outcome("Aware at the end", "aware", _final),
    "final_informed": Outcome("Reached by the news", "unaware", lambda rows: 1 - _final(rows)),
    "final_susceptible": Outcome("Untouched at the end", "susceptible", _final),
    "final_vaccinated": Outcome("Vaccinated", "vaccinated", _final),
    "final_precautioned": Outcome("Careful and never ill", "precautioned", _final),
    "aware_friends": Outcome("Aware share of friends ν_A"),
    "aware_contacts": Outcome("Aware share of contacts ν_B"),
    "infected_friends": Outcome("Ill share of friends ω_A"),
    "infected_contacts": Outcome("Ill share of contacts ω_B"),
    "mean_lambda": Outcome("Mean chance to hear λ_i", share=False),
    "mean_gamma": Outcome("Mean risk kept γ_i", share=False),
    "contact_degree": Outcome("People met in one illness", share=False),
    "path_length": Outcome("Mean length of the shortest chain of contacts", share=False),
}


def size_key(scenario: ScenarioRecord) -> str:
    return "ever_infected" if scenario.engine.dies_out else "steady_infected"


def outcome_keys(scenario: ScenarioRecord) -> tuple[str, ...]:
    """The outcomes that this scenario has, its size first."""
    shared: tuple[str, ...]
    if scenario.engine.dies_out:
        shared = "ever_infected", "final_recovered", "peak_infected", "peak_time", "time_to_end", "peak_aware"
    else:
        shared = "steady_infected", "peak_infected", "peak_time", "time_to_steady", "peak_aware"
    return (*shared, *scenario.model.more_outcomes(scenario.engine))


def probes_for(keys: tuple[str, ...]) -> frozenset[str]:
    return frozenset(key for key in keys if key in OUTCOMES and OUTCOMES[key].reduce is None)


def values_of(key: str, histories: Histories) -> NDArray[np.float64]:
    """The outcome or sign of each row; NaN where these histories do not hold it."""
    if key in SIGNS:
        return SIGNS[key](histories.series)
    outcome = OUTCOMES[key]
    if outcome.reduce and outcome.state in histories.series:
        return outcome.reduce(histories.series[outcome.state] + histories.series.get(outcome.plus, 0)).astype(float)
    return histories.probes.get(key, np.full(len(histories.series["infected"]), np.nan))


def mean_and_error(samples: NDArray) -> tuple[NDArray, NDArray]:
    """The mean and its standard error over the last axis, leaving out NaN; NaN where too few are left."""
    known = np.isfinite(samples)
    count = known.sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.where(known, samples, 0).sum(axis=-1) / count
        squares = np.where(known, samples - mean[..., None], 0) ** 2
        return mean, np.where(count > 1, np.sqrt(squares.sum(axis=-1) / (count * (count - 1))), np.nan)


def resolved_outcomes(keys: tuple[str, ...], scenario: ScenarioRecord) -> tuple[str, ...]:
    return tuple(dict.fromkeys(size_key(scenario) if key == SIZE else key for key in keys))
