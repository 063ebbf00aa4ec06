"""An outcome over two parameters, with the threshold drawn across it."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from layouts.pictures.figure import Trace, axis, figure, line, listed
from layouts.pictures.picture import Picture
from layouts.pictures.sentences import unsettled
from layouts.pictures.sweep import axis_title, course, outcome_rows, threshold_rows
from layouts.pictures.theories import Theories
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import for_plotly, number, outcome_value
from sim.experiments.outcomes import OUTCOMES
from sim.experiments.settling import Fates
from sim.experiments.sweeps import Grid, GridProgress
from sim.links.exports import Row
from sim.links.parsing import Opened
from sim.links.view import PAPER, REFINED
from sim.models.awareness import TOO_LARGE
from sim.models.model import NEWS_STATES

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


def _threshold_lines(opened: Opened, thresholds: dict[str, NDArray], theories: Theories) -> Iterator[Trace]:
    view = opened.view
    for theory in (each for each in theories.drawn if np.isfinite(thresholds[each]).any()):
        beta_c = thresholds[theory]
        x, y = (beta_c, view.ticks("y")) if view["x"] == ("beta",) else (view.ticks("x"), beta_c)
        yield line(x, y, "var(--surface)", 6, hoverinfo="skip", opacity=0.8)
        yield line(x, y, "var(--ink)", 2.5, hoverinfo="skip", **theories.look(theory, "Threshold"))


def _side(text: str, cells: NDArray[np.bool_]) -> Iterator[dict[str, Any]]:
    """The words stand in the middle of the cells of which they are true."""
    if not cells.any():
        return
    depth = distance_transform_edt(np.pad(cells, 1))[1:-1, 1:-1]
    deep = np.argwhere(depth >= 0.75 * depth.max())
    y, x = ((deep[np.square(deep - deep.mean(axis=0)).sum(axis=1).argmin()] + 0.5) / cells.shape).tolist()
    # Near an edge, the words reach inwards.
    xanchor = "left" if x < 0.2 else "right" if x > 0.8 else "center"
    yanchor = "bottom" if y < 0.05 else "top" if y > 0.95 else "middle"
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xanchor": xanchor, "yanchor": yanchor}
    yield place | {"text": text, "showarrow": False, "bgcolor": "var(--surface)", "borderpad": 3, "opacity": 0.92}


def _finding(opened: Opened, key: str, cells: NDArray[np.float64]) -> str:
    """What the parameter beside β does, along the row or column where it does most."""
    view, shown = opened.view, opened.view["show"]
    if shown == "difference":
        gap = outcome_value(key, float(np.nanmax(np.abs(cells))))
        return f"For {OUTCOMES[key].phrase}, the paper's theory is off by at most {gap}."
    along, held = ("y", "x") if view["x"] == ("beta",) else ("x", "y")
    lines = cells if along == "x" else cells.T
    most = int(np.nanargmax(np.nan_to_num(np.abs(lines[:, -1] - lines[:, 0]), nan=-1)))
    known = np.flatnonzero(np.isfinite(lines[most]))
    if not len(known):
        return f"{OUTCOMES[key].name} is defined only in some cells."
    fixed = opened.scenario.model.parameters[view[held][0]]
    where = f"{fixed.symbol or fixed.name} = {number(view.ticks(held)[most], 2)}"
    change = course(key, axis_title(opened, along), np.take(view.ticks(along), known).tolist(), lines[most, known])
    return f"{change} at {where}{', in theory' * (shown == 'theory')}."


def draw(opened: Opened, experiment: Grid, state: GridProgress, thresholds: ThresholdSummary) -> Picture:
    view, (key,), theories = opened.view, experiment.outcomes, thresholds.theories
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
        "colorbar": {"tickformat": style, "thickness": 12, "outlinewidth": 0, "x": 1, "xpad": 6},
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
        )

    refined = np.array([theories.refined.beta_c(each) for each in experiment.thresholds], float)
    lines = list(_threshold_lines(opened, {REFINED: refined, PAPER: state.beta_c}, theories))
    fates = Fates.of(experiment.scenarios, state.signs)
    rows_going, columns_going = np.nonzero(fates.unsettled.reshape(cells.shape))
    dots = {"mode": "markers", "marker": {"size": 3, "color": "var(--ink)"}, "hoverinfo": "skip"}
    going = line(np.take(ticks["x"], columns_going), np.take(ticks["y"], rows_going), "var(--ink)") | dots
    sides = {"It dies out": fates.faded, "It spreads": fates.grew}
    chart = figure(
        [heat | colours, *lines, going],
        {"y": name},
        theories.key(lines).replace(": ", ": β_c by the "),
        xaxis=frame("x"),
        yaxis=frame("y"),
        annotations=[words for text, side in sides.items() for words in _side(text, side.reshape(cells.shape))],
        margin={"l": 5.2, "r": 5.2, "t": 0, "b": 3.3},
        meta={"cellKeys": [view["x"][0], view["y"][0]]},
    )
    if np.isfinite(cells).any():
        summary = _finding(opened, key, cells)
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
        notes += [TOO_LARGE] * theories.refined.too_large + [explanation.threshold_gap]
        notes += [_BELOW_THE_LINE] * bool(opened.scenario.engine.dies_out and np.isfinite(refined).any())
    remark = unsettled(opened, "In the dotted cells, it has", list(compress(experiment.scenarios, fates.unsettled)))
    return Picture([chart], summary, remark=[*remark, "Choose a cell to see its outbreak."], notes=notes, rows=rows)
