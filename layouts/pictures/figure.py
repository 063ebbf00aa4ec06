"""Plotly figures as plain data, which assets/modules/layout.js finishes for the size at which they are shown.

Colours are CSS variables and margins are in ems. A panel has a heading in place of an axis title, and a line has a
label in place of a legend.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from layouts.text import for_plotly
from sim.experiments.outcomes import OUTCOMES

Figure = dict[str, Any]
Trace = dict[str, Any]

MAX_POINTS = 600
# Plotly's name of each marker, and the character that stands for it in a label.
_SYMBOLS = {
    "circle": "●", "square": "■", "diamond": "◆", "triangle-up": "▲", "x": "✖", "triangle-down": "▼", "star": "★",
    "cross": "✚",
}  # fmt: skip
# What shows that a curve is one of several, to a reader who cannot tell their colours apart.
CURVE_LOOKS = [(f"var(--curve-{i % 8 + 1})", list(_SYMBOLS)[(i + i // 8) % 8]) for i in range(16)]


def listed(values: Iterable[float] | np.ndarray) -> list[float | None]:
    """Short enough to send, and with gaps where a value is unknown."""
    numbers = np.asarray(values, float)
    scale = 10 ** (4 - np.floor(np.log10(np.abs(numbers) + 1e-12)))
    rounded, known = np.round(numbers * scale) / scale, np.isfinite(numbers)
    return (rounded if known.all() else np.where(known, rounded, np.array(None))).tolist()


def thinned(length: int) -> np.ndarray:
    return np.unique(np.linspace(0, length - 1, min(length, MAX_POINTS)).round().astype(int))


def _log_ticks(values: Iterable[float]) -> list[float]:
    """Plotly's own are crowded, and of two sizes."""
    decades = math.log10(max(values) / min(values))
    steps = (1,) if decades > 2.5 else (1, 3) if decades > 1.7 else (1, 2, 5) if decades > 0.7 else range(1, 10)
    return [float(f"{step}e{power}") for power in range(-6, 7) for step in steps]


def axis(title: str = "", log_over: Iterable[float] | None = None, share: bool = False, **more: Any) -> dict[str, Any]:
    """Logarithmic if `log_over` gives the values that it has to span. Without a `range`, it fits its lines."""
    look = {
        "title": {"text": for_plotly(title), "font": {"color": "var(--muted)"}, "standoff": 4},
        "gridcolor": "var(--grid)",
        "zeroline": False,
        "type": "linear",
        "tickfont": {"color": "var(--muted)"},
        "tickformat": ".3~%" if share else ",.4~r",
        "tickangle": 0,
        "ticklabelstandoff": 4,
        "fixedrange": True,
    }
    if log_over is not None:
        look |= {"type": "log", "tickvals": _log_ticks(log_over)}
    return look | more


def time_axis(last: int) -> dict[str, Any]:
    return axis("Time, in steps", range=[0, last], showgrid=False)


def figure(traces: list[Trace], headings: Mapping[str, str] = {}, key: str = "", **layout: Any) -> Figure:
    """`headings` names the upper panel "y" and the lower "y2". `key` follows the first, and explains the styles."""
    base = {
        "paper_bgcolor": "var(--surface)",
        "plot_bgcolor": "var(--surface)",
        "font": {"color": "var(--ink)", "family": "system-ui, sans-serif"},
        "margin": {"l": 3.9, "r": 1.4, "t": 0, "b": 3.1},
        "showlegend": False,
        "hoverlabel": {"bgcolor": "var(--surface)", "bordercolor": "var(--line)", "font": {"color": "var(--ink)"}},
        "dragmode": False,
    }
    meta = {"headings": dict(headings), "key": key} | layout.pop("meta", {})
    return {"data": traces, "layout": base | layout | {"meta": meta}}


def label(text: str, short: str = "", symbol: str = "", **meta: Any) -> Trace:
    """Names a trace at its end. A narrow chart takes the `short` name."""
    mark = f"{_SYMBOLS[symbol]} " if symbol else ""
    return {"name": for_plotly(text), "meta": {"label": [mark + text, mark + (short or text)], **meta}}


def line(
    x: Iterable[float], y: Iterable[float], colour: str, width: float = 2.5, dash: str = "solid", **more: Any
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": listed(x), "y": listed(y), "line": style} | more


def band(x: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str, **more: Any) -> Trace:
    outline = line(np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]]), colour, 0)
    return outline | {"fill": "toself", "fillcolor": colour, "opacity": 0.14, "hoverinfo": "skip"} | more


def points(x: Iterable[float], y: Iterable[float], error: Iterable[float], look: tuple[str, str], **more: Any) -> Trace:
    colour, symbol = look
    return {
        "type": "scatter",
        "mode": "markers",
        "x": listed(x),
        "y": listed(y),
        "marker": {"color": colour, "symbol": symbol, "size": 8},
        "error_y": {"array": [value or 0 for value in listed(error)], "color": colour, "thickness": 1.4, "width": 3},
        "cliponaxis": False,
    } | more


def outcome_colour(key: str) -> str:
    state = OUTCOMES[key].state
    named = {"unaware": "informed", "recovered": "infected" if key == "ever_infected" else state}.get(state, state)
    return f"var(--{named})" if state else CURVE_LOOKS[0][0]


def marker_line(x: float, text: str, colour: str, log: bool, height: float, dash: str = "dash") -> tuple[dict, dict]:
    """A vertical line and its label: a shape and an annotation."""
    shape = {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
    place = {"x": math.log10(x) if log else x, "y": height, "yref": "paper", "bgcolor": "var(--surface)"}
    words = {"text": for_plotly(text), "showarrow": False, "font": {"color": colour}}
    return shape | {"line": {"color": colour, "dash": dash, "width": 2}}, place | words
