"""From a link to what the browser is sent, without a server."""

import base64
import csv
import gzip
import io
import json
import re

import plotly.graph_objects as go

from layouts.pictures.views import draw_view
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.refinement import RefinedAnswers
from sim.links.parsing import open_pairs
from sim.links.plans import plan, refinement

SMALL = "n=196&runs=3&steps=30&points=3&cell_runs=2"


def valid(figure):
    return go.Figure(json.loads(re.sub(r"var\(--[\w-]+\)", "#123456", json.dumps(figure))))


def painted(opened):
    """The final picture, after checking that the first and the last are figures that Plotly accepts."""
    experiment, messages = plan(opened), []
    paper = None if opened.view.name == "curves" else opened.scenario.engine.threshold()
    for state in experiment.stream(on_threads):
        if not messages or state.progress == 1:
            messages.append(draw_view(opened, experiment, state, RefinedAnswers(), paper).message(state.progress))
    refined = finish(refinement(opened, experiment).stream(on_threads))
    messages.append(draw_view(opened, experiment, state, refined, paper).message())
    for message in messages:
        json.dumps(message, allow_nan=False)
        assert [valid(figure) for figure in message["figures"] if figure] or message["film"]
    assert not re.search(r"\bnan\b|on their way|on its way", messages[-1]["description"])
    return messages[-1]


def table(message):
    return list(csv.DictReader(io.StringIO(gzip.decompress(base64.b64decode(message["csv"])).decode())))


def uploaded(model, view, **layers):
    pairs = {"model": model, "view": view, "runs": "3", "points": "3", "steps": "40"}
    pairs |= {f"{name}_file": layer.digest for name, layer in layers.items()}
    return open_pairs(pairs, {layer.digest: layer for layer in layers.values()}.get).checked()


def words(message, parts=("summary", "numbers", "remark", "details")):
    """The text of those parts of the page."""

    def text(part):
        if isinstance(part, dict):
            return text(part["props"].get("children") or "")
        return "".join(map(text, part)) if isinstance(part, list) else str(part)

    return " ".join(text(message[part]) for part in parts)
