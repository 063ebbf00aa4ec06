"""A job: what a link asks to have computed, checked against the server's limits."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

from callbacks.settings import Settings
from sim.experiments.batches import Experiment
from sim.experiments.degrees import DegreeProfile
from sim.experiments.ensemble import Ensembles
from sim.links.claims import Checks
from sim.links.opening import Opened
from sim.links.plans import checks, plan

# A time series that costs less than this goes in the quick lane.
QUICK_SECONDS = 2


@cache
def code_version() -> str:
    """Changes whenever a picture could: with any source file, or with the libraries' random streams."""
    import numpy

    root, digest = Path(__file__).parents[2], hashlib.sha256(numpy.__version__.encode())
    for folder in "sim", "layouts", "callbacks":
        for path in sorted([*(root / folder).rglob("*.py"), *(root / folder).rglob("*.toml")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class Job:
    """Equal links give equal jobs, and so one computation."""

    link: str
    opened: Opened = field(compare=False)
    # This machine's time over the estimate.
    pace: float

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(f"{code_version()} {self.link}".encode()).hexdigest()[:32]

    @cached_property
    def experiment(self) -> Experiment | None:
        return plan(self.opened)

    @cached_property
    def checks(self) -> Checks | None:
        return checks(self.opened)

    @cached_property
    def picture_seconds(self) -> float:
        return self.pace * self.experiment.seconds() if self.experiment else 0

    @cached_property
    def checks_seconds(self) -> float:
        return self.pace * self.checks.seconds() if self.checks else 0

    @property
    def seconds(self) -> float:
        return self.picture_seconds + self.checks_seconds

    @property
    def quick(self) -> bool:
        """A preset's claims come after its picture, and move to the long lane if they need to."""
        return self.picture_seconds < QUICK_SECONDS


def job_for(opened: Opened, settings: Settings, pace: float) -> Job:
    """Raises InputError if the job is impossible, or beyond a limit."""
    essential = replace(opened, lesson=None, problems=(), pins=opened.pins if opened.view.name == "compare" else ())
    return _checked(Job(essential.link, essential, pace), settings)


@lru_cache(128)
def _checked(job: Job, settings: Settings) -> Job:
    """Cached, because a heatmap's hundreds of scenarios take a while to lay out."""
    if job.experiment:
        scenarios = [job.opened.scenario, *job.experiment.scenarios]
        settings.enforce("max_people", max(scenario.n for scenario in scenarios), "people")
        settings.enforce("max_edges", max(each.engine.most_edges for each in scenarios), "edges in one layer")
        if isinstance(job.experiment, Ensembles | DegreeProfile):
            # These keep every run's whole series in the web process.
            settings.enforce(
                "max_run_steps", sum(each.runs * each.steps for each in job.experiment.scenarios), "runs × steps"
            )
        settings.enforce("max_work", job.seconds, "seconds of work for one core")
    return job
