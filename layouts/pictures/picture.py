"""What a view shows, and its form on the way to the browser."""

import base64
import gzip
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from dash import html
from dash.development.base_component import Component

from layouts.pictures.figure import Figure
from layouts.text import number, rich
from sim.engines.engine import Threshold
from sim.links.exports import Row, tidy_csv
from sim.models.record import ScenarioRecord


def packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, 4, mtime=0)).decode()


def plain(value: Any) -> Any:
    """Components as the JSON that Dash's renderer reads."""
    if isinstance(value, Component):
        return plain(value.to_plotly_json())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


class PictureMessage(TypedDict):
    """A whole picture as the browser gets it. The lists of words are components, as `plain` gives them."""

    figures: list[Figure | None]
    summary: list[Any]
    description: str
    numbers: list[Any]
    details: list[Any]
    film: dict[str, Any] | None
    # Packed, and only with the finished picture.
    csv: str | None
    progress: float
    # The mark on the β slider. Without the key, the mark stays where it is.
    betaC: NotRequired[float | None]


@dataclass
class Picture:
    # The main figure, and one beside or below it; either may be None.
    figures: list[Figure | None]
    summary: str
    numbers: list[Any] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: list[Any] = field(default_factory=list)
    # What a reader who cannot see the figure needs, if the summary is not enough.
    description: str = ""
    # Follows the summary on the page, and stays out of exports.
    hint: str = ""
    film: dict[str, Any] | None = None
    rows: Callable[[], Iterable[Row]] | None = None

    def message(self, progress: float = 1) -> PictureMessage:
        notes = [html.P(rich(note), className="note") for note in self.notes]
        return {
            "figures": self.figures,
            "summary": plain([*rich(self.summary), html.Span(f" {self.hint}", className="muted")]),
            "description": f"{self.summary} {self.description}".strip(),
            "numbers": plain(self.numbers),
            "details": plain([*self.details, *notes]),
            "film": self.film,
            "csv": packed(tidy_csv(self.rows()).encode()) if progress == 1 and self.rows else None,
            "progress": progress,
        }


def headline(name: str, label: str, value: str, note: str) -> html.Div:
    parts = [html.Dt(rich(label)), html.Dd(value, className="value"), html.Dd(rich(note), className="aside")]
    return html.Div(parts, id=f"number-{name}", className="headline")


def threshold_words(scenario: ScenarioRecord, beta_c: float) -> str:
    if beta_c > 1:
        return "beyond any possible β"
    if beta_c == 0:
        return "nobody recovers: any β spreads"
    ratio = scenario.beta / beta_c
    return f"β is {number(ratio, 2)} times the threshold" if ratio >= 0.995 else f"β is {ratio:.0%} of the threshold"


def threshold_headline(scenario: ScenarioRecord, threshold: Threshold | None) -> html.Div:
    if threshold is None:
        return headline("threshold", "Threshold β_c", "…", "computing")
    if threshold.beta_c is None:
        return headline("threshold", "Threshold β_c", "None", threshold.basis)
    return headline(
        "threshold",
        f"Threshold β_c, {threshold.kind}",
        number(threshold.beta_c),
        threshold_words(scenario, threshold.beta_c),
    )
