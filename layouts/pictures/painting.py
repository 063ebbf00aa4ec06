"""From an experiment's latest state to the message of its view."""

from collections.abc import Callable
from typing import Any

from layouts.pictures import compare, contest, curves, heatmap, sweep, threshold, watch
from layouts.pictures.picture import Picture
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from sim.engines.engine import Threshold
from sim.experiments.batches import Experiment
from sim.experiments.refinement import Refined
from sim.links.opening import Opened

PAINTERS: dict[str, Callable[..., Picture]] = {
    "curves": curves.draw,
    "watch": watch.draw,
    "compare": compare.draw,
    "sweep": sweep.draw,
    "heatmap": heatmap.draw,
    "threshold": threshold.draw,
}


def paint(opened: Opened, experiment: Experiment, state: Any, refined: Refined, paper: Threshold | None) -> Picture:
    """`paper` is the scenario's own threshold. The curves have it among their results instead."""
    thresholds = ThresholdSummary(Theories(opened, refined), paper)
    draw: Callable[..., Picture] = contest.draw if opened.challenge else PAINTERS[opened.view.name]
    picture = draw(opened, experiment, state, thresholds)
    picture.marks = picture.marks or thresholds.marks
    return picture
