"""A slider's preview as the browser gets it: one row for each of a few stops."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from layouts.pictures import sentences
from layouts.pictures.curves import no_care
from layouts.pictures.picture import Marks, plain
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from sim.engines.engine import PaperThreshold
from sim.experiments.facts import has_news
from sim.experiments.preview import Preview, PreviewProgress, Stop
from sim.experiments.refinement import RefinedAnswers
from sim.links.parsing import Opened


class StopMessage(TypedDict):
    place: int
    # In ten-thousandths, under the names of the picture's series.
    curves: dict[str, list[int]]
    # The series that say nothing here.
    idle: list[str]
    title: list[Any]
    # The numbers that the words name. R₀ and the marks come later than the rest.
    values: dict[str, float]
    marks: Marks | None


class PreviewMessage(TypedDict):
    steps: list[int]
    stops: list[StopMessage]
    # 1 once all stops are simulated.
    progress: float


def _whole(shares: NDArray) -> list[int]:
    return np.round(shares * 10_000).astype(int).tolist()


def _stop(stop: Stop, thresholds: ThresholdSummary) -> StopMessage:
    own, careless = stop.facts, stop.no_awareness
    series = {**own.series, **{no_care(name): careless.series[name] for name in (own.main, "infected")}}
    return StopMessage(
        place=stop.place,
        curves={name: _whole(row) for name, row in series.items()},
        idle=[] if has_news(stop.scenario) else ["aware"],
        title=plain(sentences.title(own, careless)),
        values=sentences.title_values(own, careless) | ({} if thresholds.r0 is None else {"r0": thresholds.r0}),
        marks=thresholds.marks,
    )


def preview_message(
    opened: Opened, preview: Preview, state: PreviewProgress, refined: RefinedAnswers, papers: list[PaperThreshold]
) -> PreviewMessage:
    """`papers` holds the paper's threshold at each stop, or is still empty."""
    stops = [
        _stop(stop, ThresholdSummary(Theories(replace(opened, scenario=stop.scenario), refined), paper, stop.facts))
        for stop, paper in zip_longest(state.stops, papers)
    ]
    return PreviewMessage(steps=list(preview.steps), stops=stops, progress=state.progress)
