"""Plotly figures as plain data. Colours are CSS variables and margins are in ems; the browser fills both in."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from layouts.text import for_plotly
from sim.experiments.outcomes import OUTCOMES

Figure = dict[str, Any]
Trace = dict[str, Any]

MAX_POINTS = 600
_SYMBOLS = "circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross"
# What shows that a curve is one of several, to a reader who cannot tell their colours apart.
CURVE_LOOKS = [(f"var(--curve-{i % 8 + 1})", _SYMBOLS[(i + i // 8) % 8]) for i in range(16)]


def listed(values: Iterable[float] | np.ndarray) -> list[float | None]:
    """Short enough to send, and with gaps where a value is unknown."""
    numbers = np.asarray(values, float)
    scale = 10 ** (4 - np.floor(np.log10(np.abs(numbers) + 1e-12)))
    return np.where(np.isfinite(numbers), np.round(numbers * scale) / scale, np.array(None)).tolist()


def thinned(length: int) -> np.ndarray:
    return np.unique(np.linspace(0, length - 1, min(length, MAX_POINTS)).round().astype(int))


def _log_ticks(values: Iterable[float]) -> list[float]:
    """Plotly's own are crowded, and of two sizes."""
    decades = math.log10(max(values) / min(values))
    steps = (1,) if decades > 2.5 else (1, 3) if decades > 1.7 else (1, 2, 5) if decades > 0.7 else range(1, 10)
    return [float(f"{step}e{power}") for power in range(-6, 7) for step in steps]


def axis(title: str, log_over: Iterable[float] | None = None, share: bool = False, **more: Any) -> dict[str, Any]:
    """Logarithmic if `log_over` gives the values that it has to span."""
    look = {
        "title": {"text": for_plotly(title), "standoff": 8},
        "gridcolor": "var(--grid)",
        "linecolor": "var(--line)",
        "zerolinecolor": "var(--line)",
        "type": "linear",
        "tickfont": {"color": "var(--muted)"},
        "automargin": True,
        "fixedrange": True,
    }
    if log_over is not None:
        look |= {"type": "log", "tickvals": _log_ticks(log_over), "tickformat": ",~g"}
    return look | ({"tickformat": ".3~%"} if share else {}) | more


def figure(traces: list[Trace], **layout: Any) -> Figure:
    base = {
        "paper_bgcolor": "var(--surface)",
        "plot_bgcolor": "var(--surface)",
        "font": {"color": "var(--ink)", "family": "system-ui, sans-serif"},
        "margin": {"l": 0.7, "r": 1.2, "t": 0.8, "b": 0.7},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "tracegroupgap": 0,
            "itemdoubleclick": False,
        },
        "hoverlabel": {"bgcolor": "var(--surface)", "bordercolor": "var(--line)", "font": {"color": "var(--ink)"}},
        "dragmode": False,
    }
    return {"data": traces, "layout": base | layout}


def line(
    x: Iterable[float], y: Iterable[float], colour: str, width: float = 2.5, dash: str = "solid", **more: Any
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": listed(x),
        "y": listed(y),
        "line": style,
        "showlegend": False,
    } | more


def band(x: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str, **more: Any) -> Trace:
    outline = line(np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]]), colour, 0)
    return outline | {"fill": "toself", "fillcolor": colour, "opacity": 0.18, "hoverinfo": "skip"} | more


def points(x: Iterable[float], y: Iterable[float], error: Iterable[float], look: tuple[str, str], **more: Any) -> Trace:
    colour, symbol = look
    return {
        "type": "scatter",
        "mode": "markers",
        "x": listed(x),
        "y": listed(y),
        "marker": {"color": colour, "symbol": symbol, "size": 9},
        "error_y": {"array": [value or 0 for value in listed(error)], "color": colour, "thickness": 1.4, "width": 3},
        "cliponaxis": False,
    } | more


def key_entry(name: str, colour: str, width: float, dash: str, **more: Any) -> Trace:
    """A legend entry that explains a style, and switches every trace of its group."""
    return line([math.nan], [math.nan], colour, width, dash, name=name, showlegend=True, legendgroup=name, **more)


def outcome_colour(key: str) -> str:
    state = OUTCOMES[key].state
    return f"var(--{'informed' if state == 'unaware' else state})" if state else CURVE_LOOKS[0][0]


def marker_line(
    x: float, text: str, colour: str, log: bool, height: float, dash: str = "dash", side: str = "left"
) -> tuple[dict, dict]:
    """A vertical line and its label: a shape and an annotation."""
    shape = {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
    label = {"x": math.log10(x) if log else x, "y": height, "yref": "paper", "xanchor": side, "borderpad": 4}
    words = {"text": for_plotly(text), "showarrow": False, "font": {"color": colour}}
    return shape | {"line": {"color": colour, "dash": dash, "width": 2}}, label | words
