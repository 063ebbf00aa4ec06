"""What a view shows, and its form on the way to the browser."""

import base64
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from dash import html
from dash.development.base_component import Component

from layouts.pictures.figure import Figure
from layouts.text import rich
from sim.links.exports import Row, csv_pieces

_GZIP = 31


def packed(pieces: Iterable[bytes]) -> str:
    """Piece by piece, since a long run's table is fifty times its packed size."""
    packer = zlib.compressobj(4, wbits=_GZIP)
    return base64.b64encode(b"".join([*map(packer.compress, pieces), packer.flush()])).decode()


def plain(value: Any) -> Any:
    """Components as the JSON that Dash's renderer reads."""
    if isinstance(value, Component):
        return plain(value.to_plotly_json())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


class Marks(TypedDict):
    """On the β slider: the threshold, and the one before the news where the two make a race."""

    betaC: float | None
    beforeNews: float | None


class Outbreak(TypedDict):
    """What the browser needs to set a finished simulation beside the one before it."""

    scenario: str
    name: str
    size: float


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
    # Without the key, the marks stay where they are.
    marks: NotRequired[Marks]
    outbreak: NotRequired[Outbreak]
    # The room was too busy for the refined theory, and the page should ask again.
    owed: NotRequired[bool]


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
    marks: Marks | None = None
    outbreak: Outbreak | None = None
    rows: Callable[[], Iterable[Row]] | None = None

    def message(self, progress: float = 1) -> PictureMessage:
        notes = [html.P(rich(note), className="note") for note in self.notes]
        message: PictureMessage = {
            "figures": self.figures,
            "summary": plain([*rich(self.summary), html.Span(f" {self.hint}", className="muted")]),
            "description": f"{self.summary} {self.description}".strip(),
            "numbers": plain(self.numbers),
            "details": plain([*self.details, *notes]),
            "film": self.film,
            "csv": packed(map(str.encode, csv_pieces(self.rows()))) if progress == 1 and self.rows else None,
            "progress": progress,
        }
        if self.marks:
            message["marks"] = self.marks
        if self.outbreak:
            message["outbreak"] = self.outbreak
        return message


def headline(name: str, label: str, value: str, note: str, beside: str = "", other: str = "") -> html.Div:
    """`beside` follows the value, and `other` the label."""
    title = [*rich(label), *[html.Span(f" ({other})")] * bool(other)]
    shown: Any = [value, html.Small(rich(beside))] if beside else value
    parts = [html.Dt(title), html.Dd(shown, className="value"), html.Dd(rich(note), className="aside")]
    return html.Div(parts, id=f"number-{name}", className="headline")
