"""The memory that an experiment takes, known before it starts. The figures are measured peaks, rounded up."""

from typing import NamedTuple

from sim.base.memo import MB
from sim.experiments import watching
from sim.experiments.batches import Experiment
from sim.experiments.degrees import DegreeProfile
from sim.experiments.ensemble import Ensembles
from sim.experiments.measured_threshold import MAX_STEPS
from sim.experiments.thresholds import Thresholds
from sim.models.record import ScenarioRecord


class MemoryEstimate(NamedTuple):
    # Bytes in a computing process, while one of its tasks runs.
    task: int = 0
    # Bytes in the process that gathers the answers and draws them, from start to end.
    job: int = 0


def estimate_memory(experiment: Experiment, base: ScenarioRecord) -> MemoryEstimate:
    scenarios = experiment.scenarios
    task = max(each.engine.task_bytes() for each in (base, *scenarios))
    # Each run's place in a batch, and its outcomes.
    job = sum(3000 + 300 * each.runs for each in scenarios)
    if isinstance(experiment, Ensembles | DegreeProfile):
        # Tallies wait their turn behind a slow batch, and the finished picture carries every step.
        job += sum((20 * each.runs + 1500) * each.steps for each in scenarios)
    elif isinstance(experiment, watching.Watching):
        shown = watching.watchable(base)[0]
        film = 60 * min(shown.n, watching.MAX_PEOPLE) * shown.steps + 4 * shown.n * shown.steps
        task, job = film + (task if base.files else shown.engine.task_bytes()), film
    elif isinstance(experiment, Thresholds):
        task += 30 * base.engine.batch_size * MAX_STEPS
    return MemoryEstimate(task + 4 * MB, job)
