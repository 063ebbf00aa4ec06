"""Outbreaks on a class's own small network: one that is worth watching, and each person's chance of falling ill."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError
from sim.base.work import Compute
from sim.engines.engine import Recording
from sim.experiments.evaluation import simulated_outcomes
from sim.experiments.watching import MAX_PEOPLE
from sim.models.record import ScenarioRecord

# The network and β are yet to come. Nobody forgets, so that full care is a promise that a story can make.
SETTING = {"model": "sandbox", "disease": "sir", "mu": 0.25, "lambda": 0.6, "delta": 0, "gamma": 1, "steps": 400}
SETTING |= {"infected": 0.001, "runs": 256}
OUTBREAKS = 300
# β is the least of these multiples of the network's threshold at which outbreaks reach that share of the class. More
# would leave no difference between people. Rows of seats have no threshold below 1, and get the most.
TIMES_THRESHOLD, WANTED_SIZE, MOST_BETA = (1.3, 1.6, 2, 2.5, 3, 4, 6), 0.6, 0.8
# The outbreak on show is the one of middle size among this many, leaving out those that end with their first case.
CANDIDATES = 25


class Outbreaks(TypedDict):
    stories: list[dict[str, Any]]
    chances: list[float]


def _struck(recording: Recording) -> NDArray[np.bool_]:
    return recording.health[-1] != recording.health_states.index("susceptible")


def _tuned(scenario: ScenarioRecord) -> ScenarioRecord:
    growth = scenario.engine.growth(whole=False)
    beta_c = (growth and growth.beta_c) or 1
    for times in TIMES_THRESHOLD:
        tuned = scenario.replace(beta=float(f"{min(MOST_BETA, times * beta_c):.2g}"), seed=0)
        lanes = [(tuned.engine.setup, run) for run in range(tuned.engine.batch_size)]
        if simulated_outcomes(type(tuned.engine), lanes, ("ever_infected",))[0].mean() >= WANTED_SIZE:
            break
    return tuned


def _story(scenario: ScenarioRecord) -> dict[str, Any]:
    """For each person, the step in which they first heard or fell ill, and from whom. Nobody is a number below 0."""
    recording = scenario.engine.record()

    def first_steps(happened: NDArray[np.bool_]) -> list[int | None]:
        return [int(steps.argmax()) if steps.any() else None for steps in happened.T]

    def events(happened: NDArray[np.bool_], passings: NDArray) -> list[tuple[int, int] | None]:
        sources = {(step, person): source for step, person, source in passings.tolist()}
        steps = enumerate(first_steps(happened))
        return [None if step is None else (step, sources.get((step, person), -1)) for person, step in steps]

    ill, recovered = (recording.health == recording.health_states.index(state) for state in ("infected", "recovered"))
    return {
        "changes": {key: str(scenario[key]) for key in ("beta", "gamma", "seed")},
        "steps": len(recording.health) - 1,
        "heard": events(recording.news == recording.news_states.index("aware"), recording.passings.news),
        "caught": events(ill, recording.passings.health),
        "recovered": first_steps(recovered),
    }


def _stories(scenario: ScenarioRecord) -> list[dict[str, Any]]:
    """Without care and with it. Both have one seed, and so the same first case and the same luck."""
    tuned, first = _tuned(scenario), CANDIDATES * scenario["seed"]
    runs = [tuned.replace(seed=seed) for seed in range(first, first + CANDIDATES)]
    sizes = {run: _struck(run.engine.record()).sum() for run in runs}
    spreading = sorted((run for run in runs if sizes[run] > 1), key=sizes.__getitem__) or runs
    chosen = spreading[len(spreading) // 2]
    return [_story(chosen), _story(chosen.replace(gamma=0))]


def _chances(scenario: ScenarioRecord) -> list[float]:
    tuned = _tuned(scenario)
    return np.mean([_struck(tuned.replace(seed=seed).engine.record()) for seed in range(OUTBREAKS)], axis=0).tolist()


@dataclass(frozen=True)
class ClassOutbreaks:
    """Each seed of the scenario gives another outbreak to show."""

    scenario: ScenarioRecord

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        setting = [self.scenario.values.get(key) == SETTING[key] for key in ("disease", "steps")]
        if self.scenario.n > MAX_PEOPLE or not all(setting):
            raise InputError("That is no network of a class.")
        return [self.scenario]

    def seconds(self) -> float:
        return 0.3 + (OUTBREAKS + CANDIDATES) * (0.002 + 2e-5 * self.scenario.n)

    def stream(self, compute: Compute) -> Iterator[Outbreaks]:
        stories, chances = compute([partial(_stories, self.scenario), partial(_chances, self.scenario)])
        yield {"stories": stories, "chances": chances}
