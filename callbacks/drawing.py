"""The background callback: from a link to a stream of ever fuller pictures."""

import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from callbacks.jobs.job import QUICK_SECONDS, Job
from callbacks.jobs.runner import Publish, almost_done, compute, leave_quick_lane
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
    # The mark on the β slider. The curves have it among their own results.
    mark = None if opened.view.name == "curves" else compute([partial(analytic_threshold, opened.scenario)])
    beta_c = cache(lambda: next(mark)) if mark else None

    def message(state: Any, picture: Picture, progress: float) -> PictureMessage:
        drawn = picture.message(progress)
        if beta_c:
            drawn["betaC"] = beta_c()
        elif analysis := state.results[0].analysis:
            drawn["betaC"] = analysis.threshold.beta_c
        return drawn

    share, due = job.picture_seconds / job.seconds, 0.0
    for state in experiment.stream(compute):
        if state.progress < 1 and time.monotonic() >= due and not almost_done():
            began = time.monotonic()
            publish(message(state, paint(state), state.progress * share))
            due = time.monotonic() + max(REDRAW_SECONDS, 4 * (time.monotonic() - began))
    picture = paint(state)
    if job.checks and job.checks.claims:
        publish(message(state, picture, share))
        if job.checks_seconds > QUICK_SECONDS:
            leave_quick_lane()
        picture.details.insert(0, claims_table(job.checks.verdicts(compute)))
    return message(state, picture, 1)
