"""An outcome over two parameters, with both thresholds drawn across it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from layouts.pictures.figure import Trace, axis, figure, line, listed
from layouts.pictures.picture import Picture
from layouts.pictures.standing import Standing
from layouts.pictures.sweep import axis_title, outcome_rows, threshold_rows
from layouts.text import for_plotly, outcome_value
from sim.experiments.outcomes import OUTCOMES
from sim.experiments.sweeps import Grid, GridProgress
from sim.links.exports import Row
from sim.links.opening import Opened
from sim.models.awareness import TOO_LARGE
from sim.models.model import NEWS_STATES

_SUBJECTS = {
    "simulation": "In the simulation,",
    "theory": "In the paper's theory,",
    "difference": "Simulation minus the paper's theory for",
}
_BELOW_THE_LINE = (
    "The refined threshold holds once the news has spread. Somewhat below it the outbreak is a race, and slow news "
    "can still lose that."
)


def _scale(name: str, count: int) -> list[list[Any]]:
    return [[step / (count - 1), f"var(--{name}-{step + 1})"] for step in range(count)]


def _edges(centres: Sequence[float], log: bool) -> NDArray[np.float64]:
    spaced = np.log(centres) if log else np.array(centres, float)
    middles = (spaced[1:] + spaced[:-1]) / 2
    edges = np.concatenate([[2 * spaced[0] - middles[0]], middles, [2 * spaced[-1] - middles[-1]]])
    return np.exp(edges) if log else edges


def _filled(cells: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cells not yet computed borrow from the nearest that is, which gives the coarse first picture."""
    nearest = distance_transform_edt(np.isnan(cells), return_distances=False, return_indices=True)
    return cells if np.isnan(cells).all() else cells[tuple(nearest)]


def _threshold_line(opened: Opened, beta_c: NDArray[np.float64], name: str, dash: str) -> list[Trace]:
    if not np.isfinite(beta_c).any():
        return []
    view = opened.view
    x, y = (beta_c, view.ticks("y")) if view["x"] == ("beta",) else (view.ticks("x"), beta_c)
    look = {"name": for_plotly(name), "showlegend": True, "hoverinfo": "skip"}
    return [line(x, y, "var(--surface)", 6, hoverinfo="skip", opacity=0.8), line(x, y, "var(--ink)", 2.5, dash, **look)]


def _threshold_lines(opened: Opened, paper: NDArray, refined: NDArray, standing: Standing) -> list[Trace]:
    """The one that the link chooses is dashed, and the other dotted."""
    leading, other = ("dash", "dot") if standing.is_refined else ("dot", "dash")
    kind = standing.paper.kind if standing.paper else ""
    after = ", after the news" * opened.scenario.engine.dies_out
    return [
        *_threshold_line(opened, refined, f"Threshold β_c, refined{after}", leading),
        *_threshold_line(opened, paper, f"Threshold β_c, {kind}", other),
    ]


def draw(opened: Opened, experiment: Grid, state: GridProgress, standing: Standing) -> Picture:
    view, (key,) = opened.view, experiment.outcomes
    outcome, shown = OUTCOMES[key], view["show"]
    cells = {"simulation": state.mean, "theory": state.theory, "difference": state.mean - state.theory}[shown][0]
    cells = _filled(cells) if state.progress < 1 else cells
    colours: dict[str, Any] = {"colorscale": _scale("news" if outcome.state in NEWS_STATES else "heat", 5), "zmin": 0}
    if shown == "difference":
        colours = {"colorscale": _scale("gap", 3), "zmid": 0}
    elif np.isfinite(cells).any():
        colours["zmax"] = float(np.nanmax(cells)) or 1
    ticks = {name: view.ticks(name) for name in "xy"}
    edges = {name: _edges(ticks[name], view.is_log(name)) for name in "xy"}
    titles = {name: axis_title(opened, name) for name in "xy"}
    style = ".3~%" if outcome.share else ".3~g"
    name = outcome.name + {"simulation": "", "theory": ", paper's theory", "difference": ": simulation − theory"}[shown]
    heat = {
        "type": "heatmap",
        "x": listed(edges["x"]),
        "y": listed(edges["y"]),
        "z": [listed(row) for row in cells],
        "customdata": [[[x, y] for x in ticks["x"]] for y in ticks["y"]],
        "colorbar": {
            "title": {"text": for_plotly(name), "side": "right"},
            "tickformat": style,
            "thickness": 14,
            "outlinewidth": 0,
        },
        "hovertemplate": for_plotly(f"{titles['x']}: %{{customdata[0]}}<br>{titles['y']}: %{{customdata[1]}}<br>")
        + f"<b>%{{z:{'.1%' if outcome.share else style}}}</b><extra></extra>",
    }

    def frame(which: str) -> dict[str, Any]:
        ends = edges[which][[0, -1]]
        return axis(
            titles[which],
            ticks[which] if view.is_log(which) else None,
            range=listed(np.log10(ends) if view.is_log(which) else ends),
            showgrid=False,
            zeroline=False,
        )

    refined = np.array([standing.theories.refined.beta_c(each) for each in experiment.thresholds], float)
    chart = figure(
        [heat | colours, *_threshold_lines(opened, state.beta_c, refined, standing)],
        xaxis=frame("x"),
        yaxis=frame("y"),
        showlegend=True,
        margin={"l": 0.7, "r": 1.2, "t": 2.4, "b": 0.7},
        meta={"cellKeys": [view["x"][0], view["y"][0]]},
    )
    if np.isfinite(cells).any():
        low, high = (outcome_value(key, float(extreme(cells))) for extreme in (np.nanmin, np.nanmax))
        summary = f"{_SUBJECTS[shown]} {outcome.phrase} ranges from {low} to {high}."
    else:
        summary = "The cells are on their way." if state.progress < 1 else f"There is no {shown} for {outcome.phrase}."

    def rows() -> Iterator[Row]:
        for scenario, (row, column) in zip(experiment.scenarios, np.ndindex(cells.shape), strict=True):
            yield from outcome_rows(scenario, state, (0, row, column), outcome=key)
            if shown == "difference":
                yield scenario, {"source": shown, "outcome": key, "value": float(cells[row, column])}
        yield from threshold_rows(experiment.thresholds, state.beta_c, refined)

    explanation = opened.scenario.model.explanation
    notes = [f"Each cell is the mean of {view['cell_runs']:,} simulated runs."] * (shown != "theory")
    notes += [explanation.theory_gap] * (shown != "simulation")
    if experiment.thresholds:
        notes += [TOO_LARGE] * standing.theories.refined.too_large + [explanation.threshold_gap]
        notes += [_BELOW_THE_LINE] * bool(opened.scenario.engine.dies_out and np.isfinite(refined).any())
    return Picture([chart], summary, notes=notes, hint="Choose a cell to see its outbreak.", rows=rows)
