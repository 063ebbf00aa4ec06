"""What a page fetches beside its own result: a slider's preview, a challenge's scores, or another link's picture.

The route stands beside Dash's callbacks, whose renderer is too slow for what moves with a finger.
"""

from functools import partial

import flask
import orjson

from callbacks.drawing import draw_job
from callbacks.jobs.job import SCORES, Job
from callbacks.jobs.managers import request_of
from callbacks.jobs.runner import JobContext
from callbacks.jobs.scheduler import PREVIEWS, REFINED_CURVES
from callbacks.messages import Drawing, Progress
from callbacks.rooms.pages import check_rivals_are_shown
from callbacks.rooms.registry import Registry
from callbacks.rooms.routes import seat_if_any
from callbacks.services import Services
from layouts.pictures.contest import scores_message
from layouts.pictures.preview import PreviewMessage, preview_message
from sim.base.errors import InputError
from sim.experiments.batches import finish
from sim.experiments.classroom import ClassOutbreaks
from sim.experiments.evaluation import papers_threshold
from sim.experiments.preview import Preview
from sim.experiments.refinement import RefinedAnswers, Refinement
from sim.experiments.scoring import Ranking


def _draw_preview(context: JobContext, job: Job, preview: Preview) -> PreviewMessage:
    """The curves first, and then the thresholds, which take as long again."""
    message = partial(preview_message, job.opened, preview)
    context.move_to_long_queue(PREVIEWS)
    context.admit(job.memory, quick=False)
    for state in preview.stream(context.compute):
        context.publish(message(state, RefinedAnswers(), []))
    context.move_to_long_queue(REFINED_CURVES)
    scenarios = [stop.scenario for stop in state.stops]
    papers = list(context.compute([partial(papers_threshold, scenario) for scenario in scenarios]))
    return message(state, finish(Refinement(growth_rates=scenarios).stream(context.compute)), papers)


def draw(context: JobContext, job: Job, services: Services) -> Drawing:
    # A class's own network leaves no trace unless the teacher keeps it.
    context.is_cached = all(services.store.find(layer.digest) for layer in job.opened.scenario.files)
    match job.experiment:
        case Preview() as preview:
            return _draw_preview(context, job, preview)
        case Ranking() as ranking:
            context.admit(job.memory, job.quick)
            return scores_message(finish(ranking.stream(context.compute)))
        case ClassOutbreaks() as outbreaks:
            context.admit(job.memory, job.quick)
            return finish(outbreaks.stream(context.compute))
    return draw_job(context, job)


def add_route(server: flask.Flask, services: Services, rooms: Registry) -> None:
    @server.post("/_picture/<part>")
    def fetch(part: str) -> flask.Response:
        """Answers like a poll: with progress, or after a while without. The browser asks again until it is final."""
        request = request_of(flask.request.get_json(silent=True))
        try:
            if part == SCORES:
                check_rivals_are_shown(seat_if_any(rooms))
            progress = services.progress_of(
                services.job_for(services.open(request.link).checked(), part), request.ticket
            )
        except InputError as refusal:
            progress = Progress.failed(refusal)
        return flask.Response(orjson.dumps(progress.to_json(request.ticket.number)), mimetype="application/json")
