"""A slider's preview as the browser gets it: one row for each of a few stops."""

from dataclasses import replace
from itertools import zip_longest
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.picture import Marks
from layouts.pictures.standing import Standing
from layouts.pictures.theories import Theories
from sim.engines.engine import Threshold
from sim.experiments.preview import Preview, Sketch, Stop
from sim.experiments.refinement import Refined
from sim.links.opening import Opened
from sim.links.view import NO_AWARENESS


class StopMessage(TypedDict):
    place: int
    # In ten-thousandths, under the names that the link's `curves` uses.
    curves: dict[str, list[int]]
    size: float
    peak: float
    averted: int
    # Both come later than the rest.
    marks: Marks | None
    r0: list[float]


class PreviewMessage(TypedDict):
    steps: list[int]
    stops: list[StopMessage]
    # 1 once all stops are simulated.
    progress: float


def _whole(shares: NDArray) -> list[int]:
    return np.round(shares * 10_000).astype(int).tolist()


def _stop(stop: Stop, standing: Standing) -> StopMessage:
    own, careless = stop.outline, stop.no_awareness
    return StopMessage(
        place=stop.place,
        curves={
            state: _whole(row) for state, row in (own.series | {NO_AWARENESS: careless.series["infected"]}).items()
        },
        size=own.size,
        peak=own.peak,
        averted=round((careless.size - own.size) * stop.scenario.n),
        marks=standing.marks,
        r0=standing.r0s,
    )


def preview_message(
    opened: Opened, preview: Preview, sketch: Sketch, refined: Refined, papers: list[Threshold]
) -> PreviewMessage:
    """`papers` holds the paper's threshold at each stop, or is still empty."""
    stops = [
        _stop(stop, Standing(Theories(replace(opened, scenario=stop.scenario), refined), paper))
        for stop, paper in zip_longest(sketch.stops, papers)
    ]
    return PreviewMessage(steps=list(preview.steps), stops=stops, progress=sketch.progress)
