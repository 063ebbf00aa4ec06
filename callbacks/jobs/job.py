"""A job: what a link asks to have computed, checked against the server's limits."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from callbacks.jobs.scheduler import QUICK_SECONDS
from callbacks.settings import Settings
from sim.base.errors import InputError
from sim.base.lazy import cached_property
from sim.base.memo import CACHE, size_of
from sim.experiments.batches import Experiment
from sim.experiments.classroom import ClassOutbreaks
from sim.experiments.degrees import DegreeProfile
from sim.experiments.ensemble import Ensembles
from sim.experiments.memory import MemoryEstimate, estimate_memory
from sim.experiments.preview import Preview, neutral
from sim.experiments.refinement import threshold_seconds
from sim.links.claims import Checks
from sim.links.exports import layers_of
from sim.links.parsing import Opened
from sim.links.plans import checks, plan, ranking

# A job estimated below this, on the reference processor, is done for about what an interim picture costs the server.
BRIEF_SECONDS = 0.12
# A preview that costs more would come after the student has let go.
PREVIEW_SECONDS = 3
# In a job's link, a *part* may follow this: something that is wanted in place of the link's picture. It is the key
# of a slider to preview, or else it names a challenge's scores, the outbreaks on a class's own network, or the
# picture without the refined theory's curves.
PART_MARK, SCORES, OUTBREAKS, UNREFINED = "#", "scores", "outbreaks", "unrefined"
_BYTES_A_SCENARIO = 3000


@cache
def code_version() -> str:
    """Changes whenever a picture could: with any source file, or with the libraries' random streams."""
    import numpy

    root, digest = Path(__file__).parents[2], hashlib.sha256(numpy.__version__.encode())
    for folder in "sim", "layouts", "callbacks":
        for path in sorted([*(root / folder).rglob("*.py"), *(root / folder).rglob("*.toml")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def key_of(link: str) -> str:
    return hashlib.sha256(f"{code_version()} {link}".encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Job:
    """Equal links give equal jobs, and so one computation."""

    link: str
    opened: Opened = field(compare=False)
    # This machine's time over the estimate.
    slowdown: float

    @property
    def part(self) -> str:
        return self.link.partition(PART_MARK)[2]

    @cached_property
    def experiment(self) -> Experiment | None:
        if self.part == SCORES:
            return ranking(self.opened)
        if self.part == OUTBREAKS:
            return ClassOutbreaks(self.opened.scenario)
        return plan(self.opened) if self.part in ("", UNREFINED) else Preview(self.opened.scenario, self.part)

    @cached_property
    def checks(self) -> Checks | None:
        return checks(self.opened)

    @cached_property
    def picture_seconds(self) -> float:
        return self.slowdown * self.experiment.seconds() if self.experiment else 0

    @cached_property
    def checks_seconds(self) -> float:
        return self.slowdown * self.checks.seconds() if self.checks else 0

    @cached_property
    def memory(self) -> MemoryEstimate:
        return estimate_memory(self.experiment, self.opened.scenario) if self.experiment else MemoryEstimate()

    @property
    def seconds(self) -> float:
        return self.picture_seconds + self.checks_seconds

    @property
    def quick(self) -> bool:
        """A preset's claims come after its picture, and move to the long queue if they need to."""
        return self.picture_seconds + self.slowdown * threshold_seconds(self.opened.scenario) < QUICK_SECONDS

    @property
    def brief(self) -> bool:
        return self.seconds < BRIEF_SECONDS * self.slowdown


def job_for(opened: Opened, settings: Settings, slowdown: float, part: str = "") -> Job:
    """Raises InputError if the job is impossible, or beyond a limit."""
    # The browser hides curves by itself, so that choice needs no job of its own.
    view = replace(opened.view, values={key: value for key, value in opened.view.values.items() if key != "curves"})
    pins = opened.pins * (view.name == "compare")
    essential = replace(opened, view=view, lesson=None, exhibit=None, problems=(), pins=pins)
    if part in ("", SCORES, OUTBREAKS, UNREFINED):
        return _checked(Job(f"{essential.link}{PART_MARK * bool(part)}{part}", essential, slowdown), settings)
    if view.name != "curves":
        raise InputError("Only the curves have previews.")
    essential = replace(essential, scenario=neutral(opened.scenario, part), preset=None, panel=None)
    job = _checked(Job(f"{essential.link}{PART_MARK}{part}", essential, slowdown), settings)
    if job.seconds > PREVIEW_SECONDS:
        raise InputError("A preview of this slider would take too long.")
    return job


def _checked(job: Job, settings: Settings) -> Job:
    """Cached, because a heatmap's hundreds of scenarios take a while to lay out."""
    if known := CACHE.get((job, settings)):
        return known
    if job.experiment:
        scenarios = [job.opened.scenario, *job.experiment.scenarios]
        settings.enforce("max_people", max(scenario.n for scenario in scenarios), "people")
        settings.enforce("max_edges", max(each.engine.most_edges for each in scenarios), "edges in one layer")
        if isinstance(job.experiment, Ensembles | DegreeProfile):
            settings.enforce(
                "max_run_steps", sum(each.runs * each.steps for each in job.experiment.scenarios), "runs × steps"
            )
        settings.enforce("max_work", job.seconds, "seconds of work for one core")
        # With Redis, the worker goes by its own memory.
        if not settings.redis_url:
            settings.enforce_memory(job.memory)
        size = _BYTES_A_SCENARIO * (len(scenarios) + 200 * bool(job.checks)) + size_of(list(layers_of(job.opened)))
        CACHE.put((job, settings), job, size)
    return job
