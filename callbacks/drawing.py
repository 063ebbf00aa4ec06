"""The background callback: from a link to a stream of ever fuller pictures."""

import time
from functools import partial
from typing import Any

from callbacks.jobs.job import QUICK_SECONDS, Job
from callbacks.jobs.rota import Rank
from callbacks.jobs.runner import Workbench
from layouts.claims import claims_table
from layouts.pictures.painting import paint
from layouts.pictures.picture import PictureMessage
from sim.engines.engine import Threshold
from sim.experiments.refinement import Refined
from sim.experiments.survey import papers_threshold
from sim.links.plans import refinement

# The least time between two pictures; the browser needs about that long to draw one. It grows as a job goes on,
# since late pictures differ little and drawing them takes the cores that a teacher's laptop computes with.
REDRAW_SECONDS, LATE_REDRAW_SECONDS = 0.3, 1.5


def draw_job(bench: Workbench, job: Job) -> PictureMessage:
    """The simulation, then a preset's claims, and last the refined theory, on cores that nobody else wants."""
    opened, experiment = job.opened, job.experiment
    assert experiment
    refined, claims, due = Refined(), list[Any](), 0.0
    paper: Threshold | None = None
    started = time.monotonic()

    def message(progress: float) -> PictureMessage:
        picture = paint(opened, experiment, state, refined, paper)
        picture.details[:0] = claims
        return picture.message(progress)

    def offer(progress: float) -> None:
        nonlocal due
        if time.monotonic() >= due and not bench.more_is_coming():
            began = time.monotonic()
            bench.publish(message(progress))
            now = time.monotonic()
            due = now + max(REDRAW_SECONDS, min(now - started, LATE_REDRAW_SECONDS), 4 * (now - began))

    if not job.quick:
        bench.leave_quick_lane()
    elif job.brief:
        bench.keep_place()
    bench.reserve(job.needs)
    own = None if opened.view.name == "curves" else bench.compute([partial(papers_threshold, opened.scenario)])
    share = job.picture_seconds / job.seconds
    for state in experiment.stream(bench.compute):
        paper = paper or (next(own) if own else None)
        if state.progress < 1:
            offer(state.progress * share)
    if job.checks and job.checks.claims:
        bench.publish(message(share))
        if job.checks_seconds > QUICK_SECONDS:
            bench.leave_quick_lane()
        claims.append(claims_table(job.checks.verdicts(bench.compute)))

    wanted = refinement(opened, experiment)
    if wanted.has_work and job.seconds < QUICK_SECONDS and bench.crowded:
        # Simulating again later costs less than keeping a whole hall's jobs and polls alive.
        unrefined = message(1)
        unrefined["owed"] = True
        return unrefined
    bench.leave_quick_lane(Rank.REFINEMENT)
    shown = False
    for refined in wanted.stream(bench.compute):
        if shown and not refined.done:
            offer(1)
        elif not (refined.done or bench.next_is_known()):
            # The finished simulation waits for nothing but answers that are already at hand.
            bench.publish(message(1))
            shown, due = True, time.monotonic() + REDRAW_SECONDS
    return message(1)
