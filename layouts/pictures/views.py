"""From an experiment's latest state to the message of its view."""

from collections.abc import Callable
from typing import Any

from layouts.pictures import compare, contest, curves, heatmap, sweep, threshold, watch
from layouts.pictures.picture import Picture
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from sim.engines.engine import PaperThreshold
from sim.experiments.batches import Experiment
from sim.experiments.refinement import RefinedAnswers
from sim.links.parsing import Opened

VIEWS: dict[str, Callable[..., Picture]] = {
    "curves": curves.draw,
    "watch": watch.draw,
    "compare": compare.draw,
    "sweep": sweep.draw,
    "heatmap": heatmap.draw,
    "threshold": threshold.draw,
}


def draw_view(
    opened: Opened, experiment: Experiment, state: Any, refined: RefinedAnswers, paper: PaperThreshold | None
) -> Picture:
    """`paper` is the scenario's own threshold. The curves have it among their results instead."""
    thresholds = ThresholdSummary(Theories(opened, refined), paper)
    draw: Callable[..., Picture] = contest.draw if opened.challenge else VIEWS[opened.view.name]
    picture = draw(opened, experiment, state, thresholds)
    picture.marks = picture.marks or thresholds.marks
    return picture
