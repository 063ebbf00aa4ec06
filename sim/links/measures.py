"""Measures what claims ask about. Beside the outcomes, these are measures that no link can name."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.base.work import Compute
from sim.engines.engine import SELF_TAUGHT, Engine, Histories, Run
from sim.experiments.batches import Slot, building_seconds, finish, pack, runs_of, simulation_seconds
from sim.experiments.evaluation import Evaluation
from sim.experiments.measured_threshold import Scan
from sim.experiments.outcomes import OUTCOMES, mean_and_error, probes_for, values_of
from sim.models.record import ScenarioRecord

# The paper's threshold, the one that a scan measures, and the edge of a heatmap's healthy region.
ANALYTIC, SCANNED, EDGE = "beta_c", "measured_beta_c", "edge"
# The refined theory's threshold and R₀, once the news has settled.
REFINED, R0 = "refined_beta_c", "r0"
# Before an outcome, asks for the paper's theory of it.
THEORY = "theory."
# An edge is sought with one run at each β: roughly over the whole range, and then finely within a factor of that.
ROUGH_BETAS, FINE_POINTS, FINE_REACH = np.geomspace(0.001, 1, 32), 96, 1.6


class Measure(NamedTuple):
    name: str
    scenario: ScenarioRecord


def _ill_by_degree(half: int, histories: Histories) -> NDArray:
    return np.array_split(histories.probes["by_degree"], 2, axis=1)[half].mean(axis=1)


def _time_to_aware(histories: Histories) -> NDArray:
    aware = histories.series["aware"]
    return (aware >= 0.9 * aware[:, -1:]).argmax(axis=1)


def _rebound(histories: Histories) -> NDArray:
    """How far the ill rise again, at most, after their peak."""
    ill = histories.series["infected"]
    falling = np.where(np.arange(ill.shape[1]) >= ill.argmax(axis=1, keepdims=True), ill, 1)
    return (falling - np.minimum.accumulate(falling, axis=1)).max(axis=1)


_BY_DEGREE: dict[str, Callable[[Histories], NDArray]] = {
    "ill_lowest_degree": lambda histories: histories.probes["by_degree"][:, 0],
    "ill_lower_degrees": partial(_ill_by_degree, 0),
    "ill_upper_degrees": partial(_ill_by_degree, 1),
}
_OF_RUNS: dict[str, Callable[[Histories], NDArray]] = {
    **{key: partial(values_of, key) for key in OUTCOMES},
    **_BY_DEGREE,
    SELF_TAUGHT: lambda histories: histories.probes[SELF_TAUGHT].sum(axis=1) / histories.series["aware"].sum(axis=1),
    "time_to_aware": _time_to_aware,
    "rebound": _rebound,
    "duration": lambda histories: (histories.series["infected"] > 0).sum(axis=1),
    "died_out": lambda histories: histories.series["infected"][:, -1] == 0,
    "peak_careful": lambda histories: histories.series["precautioned"].max(axis=1),
    "careful_peak_time": lambda histories: histories.series["precautioned"].argmax(axis=1),
}


def _read(engine: type[Engine], runs: Sequence[Run], names: tuple[str, ...]) -> NDArray[np.float64]:
    probes = probes_for(tuple(name for name in names if name in OUTCOMES)) | ({SELF_TAUGHT} & set(names))
    histories = engine.simulate(runs, probes | {"by_degree" for name in names if name in _BY_DEGREE})
    return np.array([_OF_RUNS[name](histories) for name in names], float)


def _simulate(
    scenarios: Sequence[ScenarioRecord], slots: list[Slot], names: Sequence[set[str]], compute: Compute
) -> dict[Measure, float]:
    """The mean over its slots of each scenario's named measures."""
    batches = pack(scenarios, slots)
    wanted = [tuple(sorted(set().union(*(names[index] for index, _ in batch)))) for batch in batches]
    tasks = [partial(_read, *runs_of(scenarios, batch), keys) for batch, keys in zip(batches, wanted, strict=True)]
    samples: dict[tuple[str, int], list[float]] = {}
    for batch, keys, answer in zip(batches, wanted, compute(tasks), strict=True):
        for (index, _), run in zip(batch, answer.T, strict=True):
            for name in names[index]:
                samples.setdefault((name, index), []).append(run[keys.index(name)])
    return {
        Measure(name, scenarios[index]): float(mean_and_error(np.array(runs))[0])
        for (name, index), runs in samples.items()
    }


def _turning_point(scenario: ScenarioRecord, betas: NDArray, compute: Compute) -> float:
    """Where the runs would turn from dying out to lasting, if all that died out came first."""
    points = [scenario.replace(beta=beta) for beta in betas]
    slots = [(index, index) for index in range(len(points))]
    died = sum(_simulate(points, slots, [{"died_out"}] * len(points), compute).values())
    return float(betas[0] * (betas[1] / betas[0]) ** (died - 0.5)) if 0 < died < len(betas) else math.nan


def _edge(scenario: ScenarioRecord, compute: Compute) -> float:
    """The β at which half of all runs still have the disease at their last step. Far cheaper than a scan."""
    rough = _turning_point(scenario, ROUGH_BETAS, compute)
    if math.isnan(rough):
        return rough
    return _turning_point(scenario, np.geomspace(rough / FINE_REACH, min(1, rough * FINE_REACH), FINE_POINTS), compute)


def _refined(measure: Measure) -> float:
    growth = measure.scenario.engine.growth(whole=True)
    return (growth and (growth.r0(measure.scenario.beta) if measure.name == R0 else growth.beta_c)) or math.nan


@dataclass(frozen=True)
class Measuring:
    """Distinct measures, best listed network by network: only a few networks stay built."""

    measures: Sequence[Measure]

    def _scenarios(self, name: str) -> list[ScenarioRecord]:
        return [each.scenario for each in self.measures if each.name == name]

    @cached_property
    def _simulated(self) -> dict[ScenarioRecord, set[str]]:
        names: dict[ScenarioRecord, set[str]] = {}
        for name, scenario in self.measures:
            if name in _OF_RUNS:
                names.setdefault(scenario, set()).add(name)
        return names

    @cached_property
    def _survey(self) -> Evaluation:
        solved = [each for each in self.measures if each.name.startswith(THEORY)]
        return Evaluation(
            list(dict.fromkeys(each.scenario for each in solved)),
            tuple(dict.fromkeys(each.name.removeprefix(THEORY) for each in solved)),
            simulate=False,
            thresholds=self._scenarios(ANALYTIC),
        )

    def seconds(self) -> float:
        simulated = list(self._simulated)
        edges = (len(ROUGH_BETAS) + FINE_POINTS) * sum(each.engine.run_seconds() for each in self._scenarios(EDGE))
        scans = sum(Scan(each).seconds() for each in self._scenarios(SCANNED))
        return building_seconds(simulated) + simulation_seconds(simulated) + self._survey.seconds() + edges + scans

    def values(self, compute: Compute) -> dict[Measure, float]:
        """NaN where a measure does not exist."""
        scenarios, survey = list(self._simulated), self._survey
        slots = [(index, run) for index, scenario in enumerate(scenarios) for run in range(scenario.runs)]
        values = _simulate(scenarios, slots, list(self._simulated.values()), compute)
        found = finish(survey.stream(compute))
        for scenario, beta_c in zip(survey.thresholds, found.beta_c, strict=True):
            values[Measure(ANALYTIC, scenario)] = float(beta_c)
        for (key, index), value in np.ndenumerate(found.theory):
            values[Measure(THEORY + survey.outcomes[key], survey.scenarios[index])] = float(value)
        for scenario in self._scenarios(EDGE):
            values[Measure(EDGE, scenario)] = _edge(scenario, compute)
        for scenario in self._scenarios(SCANNED):
            values[Measure(SCANNED, scenario)] = finish(Scan(scenario).stream(compute)).beta or math.nan
        refined = [each for each in self.measures if each.name in (REFINED, R0)]
        return values | dict(zip(refined, compute([partial(_refined, each) for each in refined]), strict=True))
