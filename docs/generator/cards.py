"""`make cards`: draws the gallery's small pictures from each preset's own result."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.figure import Figure, Trace
from layouts.pictures.views import draw_view
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.refinement import RefinedAnswers
from sim.links.parsing import open_link
from sim.links.plans import plan
from sim.links.presets import PRESETS

ASSETS = Path(__file__).parents[2] / "assets"
WIDTH, HEIGHT, MARGIN, MOST_POINTS = 240, 80, 4, 40
# An image cannot read the page's variables.
_PALETTE = dict(re.findall(r"(--[\w-]+): (light-dark\(.*\));", (ASSETS / "00-palette.css").read_text(encoding="utf-8")))


def _colour(variable: str) -> str:
    return _PALETTE.get(variable.removeprefix("var(").removesuffix(")"), _PALETTE["--susceptible"])


def _cells(heat: Trace) -> Iterator[str]:
    values = np.nan_to_num(np.array(heat["z"], float))[::-1][::2, ::2]
    rows, columns = values.shape
    scale = f"scale({WIDTH / columns:.3f} {HEIGHT / rows:.3f})"
    yield f'<g style="fill:{_colour("--infected")}" shape-rendering="crispEdges" transform="{scale}">'
    shades = (12 * (values - values.min()) / (np.ptp(values) or 1)).round()
    for shade in np.unique(shades):
        squares = "".join(f"M{x} {y}h1v1h-1z" for y, x in np.argwhere(shades == shade))
        yield f'<path opacity="{0.06 + 0.94 * shade / 12:.2f}" d="{squares}"/>'
    yield "</g>"


def _points(trace: Trace, figure: Figure) -> NDArray[np.float64]:
    points, across = np.array([trace["x"], trace["y"]], float).T, figure["layout"]["xaxis"]
    if across["type"] == "log":
        points[:, 0] = np.log10(points[:, 0])
    points = points[np.isfinite(points).all(axis=1) & (points[:, 0] <= across.get("range", [0, np.inf])[1])]
    return points[:: 1 + len(points) // MOST_POINTS]


def _curves(figure: Figure) -> Iterator[str]:
    drawn = [
        trace
        for trace in figure["data"]
        if not trace.get("fill")
        and len(_points(trace, figure)) > 1
        and set(trace.get("meta", {}).get("curves", ())) <= {"infected", "aware", "no_awareness"}
    ]
    traces = [trace for trace in drawn if trace.get("line", {}).get("dash", "solid") == "solid"] or drawn
    every = np.concatenate([_points(trace, figure) for trace in traces])
    for trace in traces:
        shares = (_points(trace, figure) - every.min(axis=0)) / np.maximum(np.ptp(every, axis=0), 1e-12)
        xs, ys = MARGIN + (WIDTH - 2 * MARGIN) * shares[:, 0], HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * shares[:, 1]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        colour = _colour(trace.get("line", trace.get("marker", {}))["color"])
        yield f'<polyline style="stroke:{colour}" opacity="{trace.get("opacity", 1)}" points="{path}"/>'


def card(link: str) -> str:
    opened = open_link(link).checked()
    experiment = plan(opened)
    assert experiment
    picture = draw_view(
        opened, experiment, finish(experiment.stream(on_threads)), RefinedAnswers(), opened.scenario.engine.threshold()
    )
    figure = picture.figures[0]
    assert figure
    shapes = _cells(figure["data"][0]) if opened.view.name == "heatmap" else _curves(figure)
    look = 'style="color-scheme:light dark" fill="none" stroke-width="2.2" stroke-linejoin="round"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" {look}>{"".join(shapes)}</svg>\n'


if __name__ == "__main__":
    (ASSETS / "cards").mkdir(exist_ok=True)
    for name in PRESETS:
        (ASSETS / "cards" / f"{name}.svg").write_text(card(f"preset={name}"), encoding="utf-8")
