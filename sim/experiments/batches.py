"""Packs runs and theories into the batches that their engines take."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from sim.engines.engine import Run
from sim.networks.multiplex import blueprint
from sim.scenario import Scenario
from sim.work import Compute

T = TypeVar("T")
# A scenario's position in an experiment's list, and the number of one of its runs.
Slot = tuple[int, int]
# Bounds the memory of one batch's series, and the wait for its first result.
MAX_SERIAL_BATCH_SECONDS = 0.15


class Experiment(Protocol):
    @property
    def scenarios(self) -> Sequence[Scenario]: ...

    def seconds(self) -> float:
        """The rough cost on one core."""

    def stream(self, compute: Compute) -> Iterator[Any]:
        """Ever fuller results, each with a `progress` from 0 to 1."""


def finish(stream: Iterable[T]) -> T:
    return deque(stream, maxlen=1)[0]


def pack(scenarios: Sequence[Scenario], slots: Iterable[Slot], theory: bool = False) -> list[list[Slot]]:
    """Batches of slots, in the order in which their first slots come."""
    keys = [(scenario._model.engine, scenario._model.engine.batch_key(scenario)) for scenario in scenarios]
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


def _batch_size(scenario: Scenario, theory: bool) -> int:
    engine = scenario._model.engine
    if theory:
        return engine.theory_batch_size
    if engine.runs_in_lanes:
        return engine.batch_size
    return max(1, min(engine.batch_size, int(MAX_SERIAL_BATCH_SECONDS / engine.run_seconds(scenario))))


def every_run(scenarios: Sequence[Scenario]) -> list[Slot]:
    """Run by run, so that every scenario has a first answer early."""
    most = max((scenario.runs for scenario in scenarios), default=0)
    counts = list(enumerate(scenario.runs for scenario in scenarios))
    return [(index, run) for run in range(most) for index, runs in counts if run < runs]


def runs_of(scenarios: Sequence[Scenario], batch: list[Slot]) -> list[Run]:
    return [(scenarios[index], run) for index, run in batch]


def simulation_seconds(scenarios: Sequence[Scenario]) -> float:
    """The cost of all their runs, counting the spare lanes of unfilled batches."""
    groups: dict[Hashable, list[Scenario]] = {}
    for scenario in scenarios:
        groups.setdefault((scenario._model.engine, scenario._model.engine.batch_key(scenario)), []).append(scenario)
    total = 0.0
    for group in groups.values():
        engine = group[0]._model.engine
        total += sum(scenario.runs * engine.run_seconds(scenario) for scenario in group)
        if engine.runs_in_lanes:
            total += -sum(scenario.runs for scenario in group) % engine.batch_size * engine.run_seconds(group[0])
    return total


def building_seconds(scenarios: Iterable[Scenario]) -> float:
    networks = {blueprint(scenario): scenario for scenario in scenarios}
    return sum(0.001 + 6e-7 * each._model.engine.most_edges(each) for each in networks.values())


def theory_seconds(scenarios: Iterable[Scenario]) -> float:
    return sum(scenario._model.engine.theory_seconds(scenario) for scenario in scenarios)
