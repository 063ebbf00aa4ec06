"""Scores a choice of people over many outbreaks, beside doing nothing, chance, simple rules and a search."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError
from sim.base.streams import Stream, generator
from sim.base.work import Compute, Shared
from sim.experiments.evaluation import simulated_outcomes
from sim.experiments.outcomes import mean_and_error, size_key
from sim.experiments.watching import Film, show
from sim.models.people import chosen_people, label_of
from sim.models.record import ScenarioRecord
from sim.networks import centrality
from sim.networks.multiplex import build, ranked

Pick = tuple[int, ...]
YOURS, NOTHING, RANDOM, MOST_FRIENDS, GREEDY = (
    "Your pick",
    "Doing nothing",
    "A random pick",
    "Most friends",
    "Greedy search",
)
# In each round of a step of the search: how many picks are still in, and on how many more outbreaks each is tried.
SEARCH_ROUNDS = (None, 32), (24, 96), (6, 384)
SWAP_PASSES = 1


class Score(NamedTuple):
    """In points: the percentage of people who escape the disease or, where the aim is harm, who catch it."""

    mean: float
    error: float
    people: Pick = ()


def points(struck: Any, harm: bool) -> Any:
    """From the share who caught the disease."""
    return 100 * (struck if harm else 1 - struck)


@dataclass(frozen=True)
class Game:
    """`scenario` has nobody under `key`."""

    scenario: ScenarioRecord
    key: str
    budget: int
    harm: bool

    def _points(self, runs: Sequence[tuple[Pick, int]]) -> NDArray[np.float64]:
        engine = self.scenario.engine
        changes: dict[Pick, dict[str, Any]] = {pick: {self.key: pick} for pick, _ in runs}
        setups = {pick: replace(engine.setup, **change) for pick, change in changes.items()}
        lanes, size = [(setups[pick], run) for pick, run in runs], (size_key(self.scenario),)
        batches = (lanes[first : first + engine.batch_size] for first in range(0, len(lanes), engine.batch_size))
        struck = np.concatenate([simulated_outcomes(type(engine), batch, size)[0] for batch in batches])
        return points(struck, self.harm)

    def score(self, pick: Pick) -> Score:
        mean, error = mean_and_error(self._points([(pick, run) for run in range(self.scenario.runs)]))
        return Score(float(mean), float(error), pick)

    def _candidates(self) -> list[int]:
        allowed = []
        for person in range(self.scenario.n):
            with suppress(InputError):
                self.scenario.replace(**{self.key: [label_of(self.scenario.values, person)]})
                allowed.append(person)
        return allowed

    def random(self) -> Score:
        """Another pick in every outbreak."""
        rng, candidates = generator(self.scenario["seed"], Stream.STRATEGY), self._candidates()
        picks = [tuple(rng.choice(candidates, self.budget, replace=False).tolist()) for _ in range(self.scenario.runs)]
        mean, error = mean_and_error(self._points([(pick, run) for run, pick in enumerate(picks)]))
        return Score(float(mean), float(error))

    def by_rules(self) -> dict[str, Score]:
        layers, allowed = build(self.scenario.blueprint), set(self._candidates())
        layer, links = (
            (layers.contact, "contacts") if self.key in ("immune", "first_cases") else (layers.info, "friends")
        )
        rng = generator(self.scenario["seed"], Stream.STRATEGY)
        rules = {
            MOST_FRIENDS: layers.info.degrees,
            "Most contacts": layers.contact.degrees,
            f"Go-betweens among {links}": centrality.betweenness(layer, rng).round(6),
            f"Tight circles of {links}": centrality.clustering(layer),
        }
        orders = {name: [i for i in ranked(-merit, rng).tolist() if i in allowed] for name, merit in rules.items()}
        return {name: self.score(tuple(order[: self.budget])) for name, order in orders.items()}

    def best_addition(self, members: Pick) -> Pick:
        """Successive halving: the better a pick does, the more outbreaks it is tried on. All meet the same ones."""
        picks = [(*members, each) for each in self._candidates() if each not in members]
        # The outbreaks that score the search are not among those that it learns from.
        first_run = self.scenario.runs
        totals = dict.fromkeys(picks, 0.0)
        for kept, count in SEARCH_ROUNDS:
            picks = sorted(totals, key=totals.__getitem__, reverse=True)[:kept]
            found = self._points([(pick, run) for pick in picks for run in range(first_run, first_run + count)])
            sums = found.reshape(len(picks), count).sum(axis=1)
            totals = {pick: totals[pick] + more for pick, more in zip(picks, sums, strict=True)}
            first_run += count
        return max(totals, key=totals.__getitem__)

    def _greedy(self, compute: Compute) -> Pick:
        """Adds whoever helps most, and then lets each member in turn give way to whoever helps more."""
        pick = Pick()
        for _ in range(self.budget * (1 + SWAP_PASSES)):
            (pick,) = compute([Shared(Game.best_addition, (self, pick[1:] if len(pick) == self.budget else pick))])
        return pick

    def rivals(self, compute: Compute) -> dict[str, Score]:
        scores = [Shared(Game.score, (self, pick)) for pick in (self._greedy(compute), ())]
        greedy, nothing, random, rules = compute([*scores, *(Shared(f, (self,)) for f in (Game.random, Game.by_rules))])
        return {NOTHING: nothing, RANDOM: random, **rules, GREEDY: greedy}


@dataclass(frozen=True)
class Standings:
    film: Film
    # Empty until the whole budget is used.
    scores: dict[str, Score]
    progress: float


@dataclass(frozen=True)
class Contest:
    scenario: ScenarioRecord
    key: str
    budget: int
    harm: bool

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        return [self.scenario]

    @property
    def left(self) -> int:
        return self.budget - len(self.scenario[self.key])

    @property
    def game(self) -> Game:
        return Game(self.scenario.replace(**{self.key: ()}), self.key, self.budget, self.harm)

    @property
    def pick(self) -> Pick:
        return chosen_people(self.scenario.values)[self.key]

    def seconds(self) -> float:
        # The rivals' scores are the same for everybody, so only a class's first attempt pays for them.
        return 0.5 + self.scenario.runs * self.scenario.engine.run_seconds()

    def scores(self, compute: Compute) -> dict[str, Score]:
        """The pick has one only once it is complete."""
        yours = [] if self.left else list(compute([partial(self.game.score, self.pick)]))
        return dict(zip([YOURS], yours, strict=False)) | self.game.rivals(compute)

    def stream(self, compute: Compute) -> Iterator[Any]:
        (film,) = compute([partial(show, self.scenario)])
        yield Standings(film, {}, 1 if self.left else 0.3)
        if not self.left:
            yield Standings(film, self.scores(compute), 1)


class Ranking(Contest):
    """The scores without a film. Any small network can have them, so the estimate counts the search."""

    def seconds(self) -> float:
        tried = sum((kept or self.scenario.n) * count for kept, count in SEARCH_ROUNDS)
        return super().seconds() + self.budget * (1 + SWAP_PASSES) * tried * self.scenario.engine.run_seconds()

    def stream(self, compute: Compute) -> Iterator[dict[str, Score]]:
        yield self.scores(compute)
