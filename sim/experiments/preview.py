"""A few runs at a few stops of one slider, between which the browser blends while that slider moves."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sim.base.errors import InputError, quoted
from sim.base.lazy import cached_property
from sim.base.parameter import Number
from sim.base.work import Compute, Shared
from sim.engines.engine import Engine, Histories, Run
from sim.experiments.batches import building_seconds, pack, runs_of, simulation_seconds
from sim.experiments.facts import Facts
from sim.experiments.outcomes import size_key, values_of
from sim.experiments.settling import SIGNS
from sim.models.record import ScenarioRecord

# How many stops, and how many runs at each: the first that fits the budget, or else the last.
LADDER = (16, 32), (12, 32), (16, 16), (16, 8), (16, 4), (8, 4)
BUDGET_SECONDS = 0.5
TIMES = 120


@dataclass(frozen=True)
class Stop:
    # Its index among the slider's stops.
    place: int
    scenario: ScenarioRecord
    # Their series hold only `Preview.steps`.
    facts: Facts
    no_awareness: Facts


@dataclass(frozen=True)
class PreviewProgress:
    stops: list[Stop]
    progress: float


def _outlines(engine: type[Engine], runs: tuple[Run, ...], size: str, steps: tuple[int, ...]) -> list[Histories]:
    """Each run at a few steps, with its size and its signs of settling."""
    histories = engine.simulate(runs)
    sampled = {state: rows[:, steps] for state, rows in histories.series.items()}
    outlines = Histories(sampled, {key: values_of(key, histories) for key in (size, *SIGNS)})
    return [outlines.rows(slice(run, run + 1)) for run in range(len(runs))]


def _facts(scenario: ScenarioRecord, outlines: Sequence[Histories]) -> Facts:
    runs = Histories.join(outlines)
    return Facts.of(scenario, {state: rows.mean(axis=0) for state, rows in runs.series.items()}, runs.probes)


def _evenly(count: int, most: int) -> list[int]:
    return np.unique(np.linspace(0, count - 1, most).round().astype(int)).tolist()


def _where_it_changes(known: list[int], sizes: list[float], more: int) -> list[int]:
    """New places between the known ones. A gap's width counts a little too, since curves change where sizes do not."""
    widths = np.diff(known)
    need, added = np.abs(np.diff(sizes)) + 0.1 * widths / known[-1], np.zeros(len(widths), int)
    for _ in range(min(more, int((widths - 1).sum()))):
        added[np.argmax(np.where(added < widths - 1, need / (added + 1), -1))] += 1
    gaps = zip(known[:-1], widths, added, strict=True)
    return [int(first + width * k // (count + 1)) for first, width, count in gaps for k in range(1, count + 1)]


def _stops(scenario: ScenarioRecord, key: str) -> Iterator[tuple[int, ScenarioRecord]]:
    """Those at which the scenario is possible."""
    slider = scenario.acting.get(key)
    if not (isinstance(slider, Number) and slider.slider):
        raise InputError(f"This scenario has no slider {quoted(key)}.")
    for place, value in enumerate(slider.stops):
        with suppress(InputError):
            yield place, scenario.replace(**{key: value})


def neutral(scenario: ScenarioRecord, key: str) -> ScenarioRecord:
    """The same scenario wherever the slider stands, so that all who touch it share one preview."""
    return next(_stops(scenario, key), (0, scenario))[1]


@dataclass(frozen=True)
class Preview:
    """The scenario's own value of `key` plays no part."""

    scenario: ScenarioRecord
    key: str

    @cached_property
    def _possible(self) -> list[tuple[int, ScenarioRecord]]:
        found = list(_stops(self.scenario, self.key))
        if len(found) < 2:
            raise InputError("This slider has no range to preview.")
        return found

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        return [scenario for _, scenario in self._possible]

    @cached_property
    def steps(self) -> tuple[int, ...]:
        """Dense at the start, where a fast outbreak has all of its course."""
        return tuple(np.unique((np.linspace(0, 1, TIMES) ** 2 * self.scenario.steps).round().astype(int)).tolist())

    def _rungs(self) -> Iterator[tuple[int, int, float]]:
        for stops, most in LADDER:
            runs = min(most, self.scenario.runs)
            sample = [self._possible[index][1] for index in _evenly(len(self._possible), stops)]
            # The whole estimate takes the server milliseconds, and a part of it rules most rungs out.
            if (stops, most) != LADDER[-1] and runs * sum(
                each.engine.run_seconds() for each in sample
            ) > BUDGET_SECONDS:
                continue
            sample = [each.replace(runs=runs) for each in sample]
            careless = list({each.without_awareness() for each in sample})
            yield stops, runs, building_seconds(sample) + simulation_seconds(sample) + simulation_seconds(careless) / 2

    @cached_property
    def _rung(self) -> tuple[int, int, float]:
        for rung in self._rungs():
            if rung[2] <= BUDGET_SECONDS:
                break
        return rung

    def seconds(self) -> float:
        return self._rung[2]

    def _simulate(self, indices: list[int], compute: Compute, known: dict[ScenarioRecord, Facts]) -> list[Stop]:
        """A scenario that is in `known` is not simulated again."""
        chosen, runs = [self._possible[index] for index in indices], self._rung[1]
        pairs = [(each, each.without_awareness() if each.takes_care else each) for _, each in chosen]
        tasks, owners = [], []
        # Kept apart, since a batch with no news in it is quicker.
        for group in zip(*pairs, strict=True):
            new = [each for each in dict.fromkeys(group) if each not in known and each not in owners]
            for batch in pack(new, [(index, run) for index in range(len(new)) for run in range(runs)]):
                engine, its_runs = runs_of(new, batch)
                tasks.append(Shared(_outlines, (engine, tuple(its_runs), size_key(self.scenario), self.steps)))
                owners += [new[index] for index, _ in batch]
        found: dict[ScenarioRecord, list[Histories]] = {}
        for owner, outline in zip(owners, (each for answer in compute(tasks) for each in answer), strict=True):
            found.setdefault(owner, []).append(outline)
        known |= {scenario: _facts(scenario, outlines) for scenario, outlines in found.items()}
        return [
            Stop(place, own, known[own], known[careless])
            for (place, _), (own, careless) in zip(chosen, pairs, strict=True)
        ]

    def stream(self, compute: Compute) -> Iterator[PreviewProgress]:
        """Half of the stops are spread evenly, and the rest go where the outbreak's size changes fastest."""
        known: dict[ScenarioRecord, Facts] = {}
        first = _evenly(len(self._possible), self._rung[0] // 2)
        stops = self._simulate(first, compute, known)
        yield PreviewProgress(stops, 0.5)
        more = _where_it_changes(first, [stop.facts.size for stop in stops], self._rung[0] - len(first))
        yield PreviewProgress(sorted(stops + self._simulate(more, compute, known), key=lambda stop: stop.place), 1)
