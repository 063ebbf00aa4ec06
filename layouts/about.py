"""How a model works: its state diagram, rules, equations and source."""

import math
import re
from typing import Any

from dash import dcc, html

from layouts.pictures.figure import Figure, figure
from layouts.pictures.picture import Picture
from layouts.text import for_plotly, rich
from layouts.widgets import aria
from sim.models.model import STATES, Model

_HIDDEN = {"visible": False, "fixedrange": True}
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
    dx, dy = 0.37 * side * (x0 != x1), math.copysign(0.22, y1 - y0) * (y0 != y1)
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
        # On a phone, a slanted arrow's label has no room between those of its neighbours.
        words |= {"bgcolor": "var(--surface)", "yshift": 11 if x0 != x1 else -7}
    return [line | {"text": "", "arrowhead": 2, "arrowwidth": 1.6, "arrowcolor": "var(--muted)"}, words]


def _coupling() -> list[dict[str, Any]]:
    """The two ways in which the rows act on each other."""
    notes: list[dict[str, Any]] = []
    for state, (x0, y0), (x1, y1), text, side in (
        ("infected", (1.06, 1.22), (1.06, 1.93), "the ill<br>know", "left"),
        ("aware", (0.9, 1.93), (0.55, 1.46), "news<br>protects", "right"),
    ):
        colour = f"var(--{state})"
        ends = {"ax": x0, "ay": y0, "x": x1, "y": y1, "axref": "x", "ayref": "y", "text": ""}
        place = {"x": (x0 + x1) / 2, "y": 1.6, "xanchor": side, "xshift": 6 if side == "left" else -42}
        notes.append(ends | {"arrowhead": 2, "arrowwidth": 2.5, "arrowcolor": colour})
        notes.append(place | {"text": text, "showarrow": False, "font": {"color": colour, "weight": 600}})
    return notes


def _diagram(model: Model) -> Figure:
    arrows = model.explanation.arrows
    pairs = {(start, end) for start, end, _ in arrows}
    states = [state for state in _PLACES if any(state in pair for pair in pairs)]
    notes = [part for start, end, label in arrows for part in _arrow(start, end, label, (end, start) in pairs)]
    for state in states:
        look = {"font": {"weight": 600}, "bordercolor": f"var(--{state})", "borderwidth": 4, "borderpad": 4}
        notes.append({"x": _PLACES[state][0], "y": _PLACES[state][1], "text": STATES[state], "showarrow": False} | look)
    xs, ys = zip(*(_PLACES[state] for state in states), strict=True)
    return figure(
        [],
        annotations=notes + _coupling(),
        xaxis=_HIDDEN | {"range": [-0.42, max(xs) + 0.42]},
        yaxis=_HIDDEN | {"range": [min(ys) - 0.45, max(ys) + 0.7]},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def _two_mistakes() -> Figure:
    """What the paper's theory counts and the refined one does not: an echo, and two routes to one person."""
    people = {"A": (0, 2.2), "B": (1, 2.2), "C": (0, 0.75), "D": (0, -0.05), "E": (1, 0.35)}
    # From, to, how far the arrow is lifted, and whether it is real.
    routes = (
        ("A", "B", 0.09, True),
        ("B", "A", -0.09, False),
        ("C", "D", 0, True),
        ("C", "E", 0, True),
        ("D", "E", 0, False),
    )
    notes: list[dict[str, Any]] = []
    for start, end, lift, real in routes:
        (x0, y0), (x1, y1) = people[start], people[end]
        ends = {"ax": x0, "ay": y0 + lift, "x": x1, "y": y1 + lift, "axref": "x", "ayref": "y", "text": ""}
        colour = "var(--infected)" if real else "var(--muted)"
        notes.append(
            ends | {"arrowhead": 2, "arrowwidth": 2, "arrowcolor": colour, "standoff": 17, "startstandoff": 17}
        )
        if not real:
            notes.append(
                {"x": (x0 + x1) / 2, "y": (y0 + y1) / 2 + lift, "text": "✕", "font": {"size": 20}, "showarrow": False}
            )
    for height, text in (
        (2.85, "<b>No echo.</b> B cannot give it back<br>to A, who is still ill or immune."),
        (1.35, "<b>No double count.</b> C and D are ill<br>together, and E can catch it only once."),
    ):
        notes.append({"x": 0.5, "y": height, "text": text, "showarrow": False})
    dots = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [x for x, _ in people.values()],
        "y": [y for _, y in people.values()],
        "text": list(people),
        "marker": {"size": 28, "color": "var(--surface)", "line": {"color": "var(--infected)", "width": 3}},
        "hoverinfo": "skip",
    }
    return figure(
        [dots],
        annotations=notes,
        xaxis=_HIDDEN | {"range": [-0.5, 1.5]},
        yaxis=_HIDDEN | {"range": [-0.35, 3.2]},
        margin=dict.fromkeys("lrtb", 0),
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
        html.P([html.Sub(part) if i % 2 else part for i, part in enumerate(re.split(r"_(\w+)", explanation.symbols))]),
        *equations,
        html.H3("The two theories" if explanation.refined else "The theory"),
        *(html.P(rich(words)) for words in (explanation.theory_gap, explanation.refined) if words),
        html.H3("The source"),
        html.P(explanation.source),
    ]
    summary = "Everybody is in one state of the news, and one of health."
    remark = "The coloured arrows tie the two together."
    figures: list[Figure | None] = [_diagram(model)]
    if model.engine.has_growth:
        figures.append(_two_mistakes())
        remark += " The second picture crosses out two infections that only the paper's theory counts."
    return Picture(figures, summary, remark=remark, details=details, description=f"People move from {moves}.")
