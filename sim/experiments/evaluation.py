"""Outcomes and analytic thresholds over many scenarios: the work behind sweeps, heatmaps and claims."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.base.work import Compute, Task
from sim.engines.engine import Engine, PaperThreshold, Run
from sim.experiments.batches import Slot, building_seconds, every_run, pack, runs_of, simulation_seconds, theory_seconds
from sim.experiments.outcomes import OUTCOMES, probes_for, values_of
from sim.models.record import ScenarioRecord


def simulated_outcomes(engine: type[Engine], runs: Sequence[Run], keys: tuple[str, ...]) -> NDArray[np.float64]:
    histories = engine.simulate(runs, probes_for(keys))
    return np.array([values_of(key, histories) for key in keys])


def _theory_outcomes(scenarios: Sequence[ScenarioRecord], keys: tuple[str, ...]) -> NDArray[np.float64]:
    histories = scenarios[0].engine.theory([scenario.engine.setup for scenario in scenarios])
    return np.array([values_of(key, histories) for key in keys])


def papers_threshold(scenario: ScenarioRecord) -> PaperThreshold:
    return scenario.engine.threshold()


def analytic_threshold(scenario: ScenarioRecord) -> float | None:
    return papers_threshold(scenario).beta_c


@dataclass
class Findings:
    """Filled in as the work is done; NaN stands for not yet known, or not defined."""

    samples: NDArray[np.float64]  # [outcome, scenario, run]
    theory: NDArray[np.float64]  # [outcome, scenario]
    beta_c: NDArray[np.float64]  # [threshold asked for]
    progress: float = 0


@dataclass(frozen=True)
class Evaluation:
    scenarios: Sequence[ScenarioRecord]
    outcomes: tuple[str, ...]
    simulate: bool = True
    solve: bool = True
    thresholds: Sequence[ScenarioRecord] = ()
    # The order in which scenarios are worth knowing, if not as listed.
    order: Sequence[int] = field(default=())

    @property
    def _solves(self) -> bool:
        return self.solve and any(key in OUTCOMES and OUTCOMES[key].reduce for key in self.outcomes)

    def seconds(self) -> float:
        # A threshold costs about as much as ten steps of a theory solved alone.
        thresholds = sum(100 * theory_seconds([each]) / each.steps for each in self.thresholds)
        simulating = simulation_seconds(self.scenarios) if self.simulate else 0
        building = building_seconds([*self.scenarios, *self.thresholds])
        return building + thresholds + simulating + (theory_seconds(self.scenarios) if self._solves else 0)

    def stream(self, compute: Compute) -> Iterator[Findings]:
        scenarios, keys = self.scenarios, self.outcomes
        order = self.order or range(len(scenarios))
        shape = len(keys), len(scenarios)
        most = max((scenario.runs for scenario in scenarios), default=0)
        found = Findings(np.full((*shape, most), np.nan), np.full(shape, np.nan), np.full(len(self.thresholds), np.nan))

        def writer(target: NDArray, *index: Any) -> Callable[[Any], None]:
            return partial(target.__setitem__, index)

        steps: list[tuple[Task, Callable[[Any], None]]] = []
        for batch in pack(scenarios, [(index, 0) for index in order], theory=True) if self._solves else []:
            indices = [index for index, _ in batch]
            task = partial(_theory_outcomes, [scenarios[index] for index in indices], keys)
            steps.append((task, writer(found.theory, slice(None), indices)))
        slots: list[Slot] = []
        if self.simulate:
            slots = [(order[place], run) for place, run in every_run([scenarios[index] for index in order])]
        simulating: list[tuple[Task, Callable[[Any], None]]] = [
            (
                partial(simulated_outcomes, *runs_of(scenarios, batch), keys),
                writer(found.samples, slice(None), *zip(*batch, strict=True)),
            )
            for batch in pack(scenarios, slots)
        ]
        thresholds = [
            (partial(analytic_threshold, each), writer(found.beta_c, i)) for i, each in enumerate(self.thresholds)
        ]
        # The first batches of each kind go first, so that there is a picture for the threshold to be drawn on.
        steps = [*steps[:2], *simulating[:2], *thresholds, *steps[2:], *simulating[2:]]

        if not steps:
            found.progress = 1
            yield found
        answers = compute([task for task, _ in steps])
        for done, ((_, write), answer) in enumerate(zip(steps, answers, strict=True), start=1):
            write(answer)
            found.progress = done / len(steps)
            yield found
