"""The background callback: from a link to a stream of ever fuller pictures."""

import time
from collections.abc import Callable
from functools import partial

from callbacks.jobs.job import QUICK_SECONDS, Job
from callbacks.jobs.runner import Publish, compute, leave_quick_lane
from layouts.pictures import compare, curves, heatmap, sweep, threshold, watch
from layouts.pictures.picture import Picture, PictureMessage
from layouts.story import claims_table
from sim.experiments.survey import analytic_threshold

PAINTERS: dict[str, Callable[..., Picture]] = {
    "curves": curves.draw,
    "watch": watch.draw,
    "compare": compare.draw,
    "sweep": sweep.draw,
    "heatmap": heatmap.draw,
    "threshold": threshold.draw,
}
# The least time between two pictures; the browser needs about that long to draw one.
REDRAW_SECONDS = 0.3


def draw_job(publish: Publish, job: Job) -> PictureMessage:
    opened, experiment = job.opened, job.experiment
    assert experiment
    paint = partial(PAINTERS[opened.view.name], opened, experiment)
    if not job.quick:
        leave_quick_lane()
    # The mark on the β slider. The curves have it among their own first results.
    mark = None if opened.view.name == "curves" else compute([partial(analytic_threshold, opened.scenario)])
    beta_c: float | None = None
    share = job.picture_seconds / job.seconds
    due = 0.0

    def message(picture: Picture, progress: float) -> PictureMessage:
        drawn = picture.message(progress)
        drawn["betaC"] = beta_c
        return drawn

    for state in experiment.stream(compute):
        if not due:
            beta_c = next(mark) if mark else state.results[0].threshold.beta_c
        if time.monotonic() >= due and state.progress < 1:
            began = time.monotonic()
            publish(message(paint(state), state.progress * share))
            due = time.monotonic() + max(REDRAW_SECONDS, 4 * (time.monotonic() - began))
    picture = paint(state)
    if job.checks and job.checks.claims:
        publish(message(picture, share))
        if job.checks.seconds() > QUICK_SECONDS:
            leave_quick_lane()
        picture.details.insert(0, claims_table(job.checks.verdicts(compute)))
    return message(picture, 1)
