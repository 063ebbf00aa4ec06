"""How a model works: its state diagram, rules, equations and source."""

import math
from typing import Any

from dash import dcc, html

from layouts.pictures.figure import Figure, figure
from layouts.pictures.picture import Picture
from layouts.text import for_plotly, rich
from layouts.widgets import aria
from sim.models.model import STATES, Model

_PLACES = {
    "unaware": (0, 2.15),
    "aware": (1, 2.15),
    "silent": (2, 2.15),
    "susceptible": (0, 1),
    "infected": (1, 1),
    "recovered": (2, 1),
    "vaccinated": (0, 0),
    "precautioned": (1, 0),
}


def _arrow(start: str, end: str, label: str, returns: bool) -> list[dict[str, Any]]:
    (x0, y0), (x1, y1) = _PLACES[start], _PLACES[end]
    side = math.copysign(1, x1 - x0)
    # Two arrows between the same states pass each other, and labels stand on the outside.
    lift = 0.07 * side * returns
    dx, dy = 0.32 * side * (x0 != x1), math.copysign(0.22, y1 - y0) * (y0 != y1)
    line = {"x": x1 - dx, "y": y1 - dy + lift, "ax": x0 + dx, "ay": y0 + dy + lift, "axref": "x", "ayref": "y"}
    words = {
        "x": (x0 + x1) / 2,
        "y": (y0 + y1) / 2 + lift,
        "text": for_plotly(label).replace(", ", ",<br>"),
        "showarrow": False,
    }
    if y0 == y1:
        words |= {"yanchor": "bottom" if side > 0 else "top", "yshift": 16 * side}
    else:
        words |= {"bgcolor": "var(--surface)"}
    return [line | {"text": "", "arrowhead": 2, "arrowwidth": 1.6, "arrowcolor": "var(--muted)"}, words]


def _diagram(model: Model) -> Figure:
    arrows = model.explanation.arrows
    pairs = {(start, end) for start, end, _ in arrows}
    states = [state for state in _PLACES if any(state in pair for pair in pairs)]
    notes = [part for start, end, label in arrows for part in _arrow(start, end, label, (end, start) in pairs)]
    for state in states:
        look = {"font": {"weight": 600}, "bordercolor": f"var(--{state})", "borderwidth": 4, "borderpad": 4}
        notes.append({"x": _PLACES[state][0], "y": _PLACES[state][1], "text": STATES[state], "showarrow": False} | look)
    xs, ys = zip(*(_PLACES[state] for state in states), strict=True)
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        [],
        annotations=notes,
        xaxis=hidden | {"range": [-0.35, max(xs) + 0.35]},
        yaxis=hidden | {"range": [min(ys) - 0.45, max(ys) + 0.7]},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def about_picture(model: Model) -> Picture:
    explanation = model.explanation
    moves = "; ".join(f"{STATES[start]} to {STATES[end]}".lower() for start, end, _ in explanation.arrows)
    equations = [
        html.Div(
            [
                html.P(rich(meaning)),
                html.Div(dcc.Markdown(f"$$\n{tex}\n$$", mathjax=True), role="img", **aria(label=tex)),
            ],
            className="equation",
            tabIndex=0,
        )
        for meaning, tex in explanation.equations
    ]
    details = [
        html.H3("The rules"),
        html.Ol([html.Li(rich(rule)) for rule in explanation.rules]),
        html.H3("The equations"),
        *equations,
        html.P(rich(explanation.theory_gap)),
        html.H3("The source"),
        html.P(explanation.source),
    ]
    summary = "Everybody is in one state of the news (top) and one state of health (below) at the same time."
    return Picture(
        figures=[_diagram(model)], summary=summary, details=details, description=f"People move from {moves}."
    )
