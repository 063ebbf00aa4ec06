"""β_c against a parameter, with thresholds measured by simulation beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.base.work import Compute
from sim.engines.engine import PaperThreshold
from sim.experiments.evaluation import Evaluation
from sim.experiments.measured_threshold import Measurement, Scan
from sim.experiments.sweeps import Line
from sim.models.record import ScenarioRecord


@dataclass(frozen=True)
class ThresholdProgress:
    own: PaperThreshold
    lambda_c: float | None
    # [line, point]
    beta_c: NDArray[np.float64]
    # One for each of `Thresholds.scans` that has begun.
    measurements: tuple[Measurement, ...] = ()
    progress: float = 0


def _own_thresholds(scenario: ScenarioRecord) -> tuple[PaperThreshold, float | None]:
    engine = scenario.engine
    return engine.threshold(), engine.news_threshold()


@dataclass(frozen=True)
class Thresholds:
    """Measures the base scenario if `measure_base`, and then every point of the `measured` lines."""

    base: ScenarioRecord
    lines: Sequence[Line] = ()
    measured: Sequence[Line] = ()
    measure_base: bool = True

    @cached_property
    def _analytic(self) -> Evaluation:
        return Evaluation((), (), thresholds=[each for line in self.lines for each in line.scenarios(self.base)])

    @cached_property
    def scans(self) -> list[Scan]:
        points = [each for line in self.measured for each in line.scenarios(self.base)]
        return [Scan(scenario) for scenario in [self.base] * self.measure_base + points]

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        return [self.base, *self._analytic.thresholds]

    def seconds(self) -> float:
        return self._analytic.seconds() + sum(scan.seconds() for scan in self.scans)

    def stream(self, compute: Compute) -> Iterator[ThresholdProgress]:
        shape = len(self.lines), len(self.lines[0].values) if self.lines else 0
        own, lambda_c = next(compute([partial(_own_thresholds, self.base)]))
        state = ThresholdProgress(own, lambda_c, np.full(shape, np.nan))
        total, done = self.seconds() or 1, self._analytic.seconds()
        for found in self._analytic.stream(compute):
            state = replace(state, beta_c=found.beta_c.reshape(shape).copy(), progress=found.progress * done / total)
            yield state
        for scan in self.scans:
            finished = state.measurements
            for measurement in scan.stream(compute):
                progress = (done + measurement.progress * scan.seconds()) / total
                state = replace(state, measurements=(*finished, measurement), progress=progress)
                yield state
            done += scan.seconds()
        yield replace(state, progress=1)
