"""A challenge: one outbreak to watch, and the score of hundreds."""

import math
from typing import TypedDict

from layouts import widgets
from layouts.pictures.figure import Figure, axis, figure
from layouts.pictures.picture import Picture
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.pictures.watch import packed_film
from layouts.text import lowered
from sim.experiments.scoring import YOURS, Contest, Score, Standings
from sim.links.parsing import Opened

# A lead of fewer standard errors than this may be luck.
_CLEAR_LEAD = 2


def _bars(scores: dict[str, Score], harm: bool) -> Figure:
    names = sorted(scores, key=lambda name: scores[name].mean)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [round(scores[name].mean, 1) for name in names],
        "y": list(range(len(names))),
        "width": 0.3,
        "marker": {"color": ["var(--accent)" if name == YOURS else "var(--quiet)" for name in names]},
        "hoverinfo": "skip",
    }
    place = {"x": 0, "xanchor": "left", "yanchor": "middle", "showarrow": False}
    labels = [
        place
        | {
            "y": row + 0.42,
            "text": f"{name}: {scores[name].mean:.0f}",
            "font": {"weight": 700 if name == YOURS else 400},
        }
        for row, name in enumerate(names)
    ]
    return figure(
        [bars],
        xaxis=axis("% who fall ill" if harm else "% who stay well", range=[0, 100], showgrid=False),
        yaxis=axis("", visible=False, range=[-0.4, len(names) - 0.2]),
        annotations=labels,
        margin={"l": 0.8, "r": 1.4, "t": 0.5, "b": 3.3},
    )


def _verdict(scores: dict[str, Score], runs: int, harm: bool) -> str:
    yours = scores[YOURS]
    name, best = max(((name, each) for name, each in scores.items() if name != YOURS), key=lambda each: each[1].mean)
    lead, rival = yours.mean - best.mean, f"the best rival ({lowered(name)}, {best.mean:.0f}%)"
    if abs(lead) < _CLEAR_LEAD * math.hypot(yours.error, best.error):
        standing = f"level with {rival}"
    else:
        standing = f"{'ahead of' if lead > 0 else 'behind'} {rival}"
    return f"Over {runs} outbreaks, {yours.mean:.0f}% {'fall ill' if harm else 'stay well'}. You are {standing}."


def draw(opened: Opened, contest: Contest, state: Standings, thresholds: ThresholdSummary) -> Picture:
    scenario, scores, left = contest.scenario, state.scores, contest.left
    film = packed_film(opened, state.film)
    if not scores:
        task = f"Choose {left} {'more ' * (left < contest.budget)}{'person' if left == 1 else 'people'}."
        return Picture([None], task if left else f"Scoring your pick on {scenario.runs} outbreaks…", film=film)
    rows = [[name, f"{score.mean:.1f} ± {score.error:.1f}"] for name, score in scores.items()]
    method = (
        "The film is one of the outbreaks that are scored. The greedy search adds whoever helps most, and then swaps "
        "one person at a time while that helps. It tries them on other outbreaks than those that score it."
    )
    return Picture(
        [_bars(scores, contest.harm)],
        _verdict(scores, scenario.runs, contest.harm),
        tables=[widgets.table("Scores and their standard errors", ["Strategy", "Score"], rows)],
        notes=[method],
        film=film,
        score=scores[YOURS].mean,
        rows=lambda: ((scenario, {"strategy": name, "score": s.mean, "error": s.error}) for name, s in scores.items()),
    )


class ScoreMessage(TypedDict):
    name: str
    score: float
    people: list[int]


class ScoresMessage(TypedDict):
    """The best first. No picture has the rivals' people: they are sent only to whoever asks."""

    scores: list[ScoreMessage]


def scores_message(scores: dict[str, Score]) -> ScoresMessage:
    ranked = sorted(scores.items(), key=lambda each: -each[1].mean)
    return {"scores": [{"name": name, "score": each.mean, "people": sorted(each.people)} for name, each in ranked]}
