"""Packs runs and theories into *batches*: as many as an engine computes in one task.

Some engines give each run of a batch one *lane* of a vector, so a batch costs the same however few runs it holds.
"""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from sim.base.work import Compute
from sim.engines.engine import Engine, Run
from sim.models.record import ScenarioRecord

T = TypeVar("T")
# A scenario's position in an experiment's list, and the number of one of its runs.
Slot = tuple[int, int]
# Bounds the memory of one batch's series, and the wait for its first result.
MAX_SERIAL_BATCH_SECONDS = 0.15


class Experiment(Protocol):
    @property
    def scenarios(self) -> Sequence[ScenarioRecord]: ...

    def seconds(self) -> float:
        """The rough cost on one core."""

    def stream(self, compute: Compute) -> Iterator[Any]:
        """Ever fuller results, each with a `progress` from 0 to 1."""


def finish(stream: Iterable[T]) -> T:
    return deque(stream, maxlen=1)[0]


def pack(scenarios: Sequence[ScenarioRecord], slots: Iterable[Slot], theory: bool = False) -> list[list[Slot]]:
    """Batches of slots, in the order in which their first slots come."""
    keys = [scenario.engine.batch_key for scenario in scenarios]
    numbers: dict[Hashable, int] = {}
    groups = [numbers.setdefault(key, len(numbers)) for key in keys]
    sizes = [_batch_size(scenario, theory) for scenario in scenarios]
    batches: list[list[Slot]] = []
    filling: dict[int, list[Slot]] = {}
    for slot in slots:
        group = groups[slot[0]]
        if group not in filling or len(filling[group]) >= sizes[slot[0]]:
            filling[group] = []
            batches.append(filling[group])
        filling[group].append(slot)
    return batches


def _batch_size(scenario: ScenarioRecord, theory: bool) -> int:
    engine = scenario.engine
    if theory:
        return engine.theory_batch_size
    if engine.runs_in_lanes:
        return engine.batch_size
    return max(1, min(engine.batch_size, int(MAX_SERIAL_BATCH_SECONDS / engine.run_seconds())))


def every_run(scenarios: Sequence[ScenarioRecord], at_once: int = 1) -> list[Slot]:
    """A few runs of each scenario in turn, so that every one has a first answer early."""
    counts = list(enumerate(scenario.runs for scenario in scenarios))
    firsts = range(0, max((runs for _, runs in counts), default=0), at_once)
    return [
        (index, run) for first in firsts for index, runs in counts for run in range(first, min(first + at_once, runs))
    ]


def runs_of(scenarios: Sequence[ScenarioRecord], batch: list[Slot]) -> tuple[type[Engine], list[Run]]:
    """The engine of a batch, and what it is to run."""
    return type(scenarios[batch[0][0]].engine), [(scenarios[index].engine.setup, run) for index, run in batch]


def simulation_seconds(scenarios: Sequence[ScenarioRecord]) -> float:
    """The cost of all their runs, counting the spare lanes of unfilled batches."""
    groups: dict[Hashable, list[ScenarioRecord]] = {}
    for scenario in scenarios:
        groups.setdefault(scenario.engine.batch_key, []).append(scenario)
    total = 0.0
    for group in groups.values():
        engine = group[0].engine
        total += sum(scenario.runs * scenario.engine.run_seconds() for scenario in group)
        if engine.runs_in_lanes:
            total += -sum(scenario.runs for scenario in group) % engine.batch_size * engine.run_seconds()
    return total


def building_seconds(scenarios: Iterable[ScenarioRecord]) -> float:
    networks = {scenario.blueprint: scenario for scenario in scenarios}
    return sum(0.001 + 6e-7 * each.engine.most_edges for each in networks.values())


def theory_seconds(scenarios: Iterable[ScenarioRecord]) -> float:
    return sum(scenario.engine.theory_seconds() for scenario in scenarios)
