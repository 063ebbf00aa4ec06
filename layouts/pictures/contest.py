"""A challenge: one outbreak to watch, and the score of hundreds."""

import math
from dataclasses import replace
from typing import Any

from layouts import widgets
from layouts.pictures import watch
from layouts.pictures.figure import Figure, axis, figure
from layouts.pictures.picture import Picture
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import lowered
from sim.experiments.contest import RANDOM, YOURS, Contest, Score, Standings
from sim.experiments.watching import Watching
from sim.links.opening import Opened
from sim.models.people import label_of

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


def _verdict(scores: dict[str, Score], runs: int) -> str:
    yours = scores[YOURS]
    name, best = max(((name, each) for name, each in scores.items() if name != YOURS), key=lambda each: each[1].mean)
    lead, rival = yours.mean - best.mean, f"the best rival ({lowered(name)}, {best.mean:.0f})"
    if abs(lead) < _CLEAR_LEAD * math.hypot(yours.error, best.error):
        standing = f"level with {rival}"
    else:
        standing = f"{'ahead of' if lead > 0 else 'behind'} {rival}"
    chance = scores[RANDOM].mean
    return f"You score {yours.mean:.0f} over {runs} outbreaks, {standing}. A random pick scores {chance:.0f}."


def draw(opened: Opened, contest: Contest, state: Standings, thresholds: ThresholdSummary) -> Picture:
    scenario, scores, left = contest.scenario, state.scores, contest.left
    picture = watch.draw(opened, Watching(scenario), state.showing, thresholds)
    assert picture.film
    picture.film["waits"] = bool(left)
    if not scores:
        task = f"Choose {left} {'more ' * (left < contest.budget)}{'person' if left == 1 else 'people'}."
        return replace(picture, remark="", summary=task if left else f"Scoring your pick on {scenario.runs} outbreaks…")

    def row(name: str, score: Score) -> list[Any]:
        people = ", ".join(label_of(scenario.values, person) for person in sorted(score.people))
        return [
            name,
            f"{score.mean:.1f} ± {score.error:.1f}",
            people or ("New ones each time" if name == RANDOM else "–"),
        ]

    table = widgets.table(
        "Scores and their standard errors", ["Strategy", "Score", "People"], [row(*each) for each in scores.items()]
    )
    method = (
        "The greedy search adds whoever helps most, one person at a time. It can miss people who only help together."
    )
    return replace(
        picture,
        figures=[None, _bars(scores, contest.harm)],
        summary=_verdict(scores, scenario.runs),
        remark="The film is one of them.",
        details=[table],
        notes=[method, *picture.notes],
        rows=lambda: ((scenario, {"strategy": name, "score": s.mean, "error": s.error}) for name, s in scores.items()),
    )
