"""The background callback: from a link to a stream of ever fuller pictures.

A *result* is the simulation with R₀, the thresholds and a preset's claims, and its picture has progress 1. The refined
theory's curves and lines come after that, from the long queue, with what only a fold and an export have.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from callbacks.jobs.job import UNREFINED, Job
from callbacks.jobs.runner import JobContext
from callbacks.jobs.scheduler import QUICK_SECONDS, REFINED_CURVES
from layouts.claims import claims_table
from layouts.pictures.picture import PictureMessage
from layouts.pictures.views import draw_view
from sim.base.work import Task
from sim.engines.engine import PaperThreshold
from sim.experiments.evaluation import papers_threshold
from sim.experiments.refinement import RefinedAnswers, Refinement
from sim.links.plans import refinement

# The least time between two pictures; the browser needs about that long to draw one. It grows as a job goes on,
# since late pictures differ little and drawing them takes the cores that a teacher's laptop computes with.
REDRAW_SECONDS, LATE_REDRAW_SECONDS = 0.3, 1.5
# A picture that the next follows at once would only delay that, so it waits this long for the last answers.
LAST_ANSWERS_SECONDS = 0.06
# A brief job waits longer: if it takes more than a moment, the server is busy, and a picture would slow it further.
BRIEF_LAST_ANSWERS_SECONDS = 0.4
# This many of an experiment's tasks go before R₀ and the threshold. They give its first picture.
FIRST_TASKS = 4
NEARLY_DONE = 0.99


def _arrive(futures: Collection[Future], seconds: float = 0) -> bool:
    return not wait(futures, seconds).not_done


@dataclass
class _InterimPictures:
    """Leaves out those that would come too soon after the last, or just before a better one."""

    context: JobContext
    draw: Callable[[float], PictureMessage]
    # The answers that the job has asked for and not yet read.
    unread: deque[Future] = field(default_factory=deque)
    started: float = field(default_factory=time.monotonic)
    due: float = 0
    # How long the job had computed at its last picture.
    computed: float = -math.inf

    def publish(self, progress: float) -> None:
        began = time.monotonic()
        self.context.publish(self.draw(progress))
        now, self.computed = time.monotonic(), self.context.state.seconds
        self.due = now + max(REDRAW_SECONDS, min(now - self.started, LATE_REDRAW_SECONDS), 4 * (now - began))

    def offer(self, progress: float) -> None:
        unread, job = self.unread, self.context.state
        # A job that has mostly waited has little new to show, and its picture would make the others wait longer.
        has_advanced = job.seconds >= self.computed + REDRAW_SECONDS
        if time.monotonic() < self.due or not has_advanced or (unread and unread[0].done()):
            return
        is_near_end = unread and (job.brief or len(job.waiting) <= 1)
        if not (is_near_end and _arrive(unread, BRIEF_LAST_ANSWERS_SECONDS if job.brief else LAST_ANSWERS_SECONDS)):
            self.publish(progress)

    def wait_for(self, futures: Collection[Future], progress: float) -> None:
        """Shows what there is meanwhile, if they are late."""
        patience = max(self.due - time.monotonic(), BRIEF_LAST_ANSWERS_SECONDS if self.context.state.brief else 0)
        if not _arrive(futures, patience):
            self.publish(progress)
            wait(futures)


def draw_job(context: JobContext, job: Job) -> PictureMessage:
    opened, experiment = job.opened, job.experiment
    assert experiment
    wanted, refined, claims = refinement(opened, experiment), RefinedAnswers(), list[Any]()
    paper: PaperThreshold | None = None
    threshold_steps = list(Refinement(wanted.growth_rates).steps(refined))
    # The first call submits them.
    thresholds = cache(lambda: context.submit([task for task, _ in threshold_steps]))

    def draw(progress: float) -> PictureMessage:
        if _arrive(thresholds()):
            for (_, take), future in zip(threshold_steps, thresholds(), strict=True):
                take(future.result())
        picture = draw_view(opened, experiment, state, refined, paper)
        picture.details[:0] = claims
        return picture.message(progress)

    def compute(tasks: Sequence[Task]) -> Iterator[Any]:
        interim.unread = futures = context.submit(tasks[:FIRST_TASKS])
        thresholds()
        futures += context.submit(tasks[FIRST_TASKS:])
        return (futures.popleft().result() for _ in tasks)

    interim = _InterimPictures(context, draw)
    context.admit(job.memory, job.quick, job.brief)
    own = None if opened.view.name == "curves" else context.compute([partial(papers_threshold, opened.scenario)])
    share = job.picture_seconds / job.seconds
    for state in experiment.stream(compute):
        paper = paper or (next(own) if own else None)
        if state.progress < 1:
            interim.offer(state.progress * share)
    interim.wait_for(thresholds(), share * NEARLY_DONE)
    if job.checks and job.checks.claims:
        interim.publish(share)
        if job.checks_seconds > QUICK_SECONDS:
            context.move_to_long_queue()
        claims.append(claims_table(job.checks.verdicts(context.compute)))

    if job.part == UNREFINED:
        return draw(1)
    context.move_to_long_queue(REFINED_CURVES)
    curve_steps = list(replace(wanted, growth_rates=()).steps(refined))
    interim.unread = futures = context.submit([task for task, _ in curve_steps])
    if not _arrive(futures):
        interim.publish(1)
    for _, take in curve_steps:
        take(futures.popleft().result())
        if futures:
            interim.offer(1)
    return draw(1)
