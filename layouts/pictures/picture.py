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
from layouts.widgets import data
from sim.links.exports import Row, csv_pieces

_GZIP = 31
# Text, or text with components in it.
Words = str | list[Any]


def packed(pieces: Iterable[bytes]) -> str:
    """Piece by piece, since a long run's table is fifty times its packed size."""
    packer = zlib.compressobj(4, wbits=_GZIP)
    return base64.b64encode(b"".join([*map(packer.compress, pieces), packer.flush()])).decode()


def plain(value: Any) -> Any:
    """Components as the JSON that Dash's renderer reads."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.to_plotly_json()) if isinstance(value, Component) else value


def _text(words: Any) -> str:
    """Without the buttons, which mean nothing in an export."""
    if isinstance(words, Component):
        return "" if isinstance(words, html.Button) else _text(getattr(words, "children", ""))
    return words if isinstance(words, str) else "".join(map(_text, words))


def _parts(words: Words) -> list[Any]:
    return [part for each in ([words] if isinstance(words, str) else words) for part in _enriched(each)]


def _enriched(part: Any) -> list[Any]:
    return rich(part) if isinstance(part, str) else [part]


class Marks(TypedDict):
    """On the β slider: the threshold, and the one before the news where the two make a race."""

    betaC: float | None
    beforeNews: float | None
    # The theory is not to be trusted here.
    doubtful: bool


class Outbreak(TypedDict):
    """What the browser needs to set a finished simulation beside the one before it."""

    scenario: str
    size: float


class PictureMessage(TypedDict):
    """A whole picture as the browser gets it. The lists of words are components, as `plain` gives them."""

    figures: list[Figure | None]
    summary: list[Any]
    remark: list[Any]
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
    # Of a challenge's pick.
    score: NotRequired[float]


@dataclass
class Picture:
    # The main figure, and one beside or below it; either may be None.
    figures: list[Figure | None]
    # The finding, as the picture's title.
    summary: Words
    numbers: list[Any] = field(default_factory=list)
    # What to know before trusting the title, or what to do next. It stands under the figures.
    remark: Words = ""
    # On show below the first screen.
    details: list[Any] = field(default_factory=list)
    # Behind a fold: further numbers, and notes on how all were made.
    tables: list[Any] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # What a reader who cannot see the figure needs, if the words on the page are not enough.
    description: str = ""
    film: dict[str, Any] | None = None
    marks: Marks | None = None
    outbreak: Outbreak | None = None
    score: float | None = None
    rows: Callable[[], Iterable[Row]] | None = None

    def message(self, progress: float = 1) -> PictureMessage:
        folded = [*self.tables, *(html.P(rich(note), className="note") for note in self.notes)]
        name = "All numbers, and how they were made" if self.tables else "How this was made"
        fold = html.Details([html.Summary(name), html.Div(folded)], id="fold-method", className="fold")
        message: PictureMessage = {
            "figures": self.figures,
            "summary": plain(_parts(self.summary)),
            "remark": plain(_parts(self.remark)),
            "description": " ".join(" ".join(map(_text, [self.summary, self.remark, self.description])).split()),
            "numbers": plain(self.numbers),
            "details": plain([*[fold] * bool(folded), *self.details]),
            "film": self.film,
            "csv": packed(map(str.encode, csv_pieces(self.rows()))) if progress == 1 and self.rows else None,
            "progress": progress,
        }
        if self.marks:
            message["marks"] = self.marks
        if self.outbreak:
            message["outbreak"] = self.outbreak
        if self.score is not None:
            message["score"] = self.score
        return message


def about(need: str, words: Words) -> html.Span:
    """Words that a lesson leaves out, unless it shows the curve or the number that they speak of."""
    return html.Span(_parts(words), **data(needs=need))


def headline(name: str, value: Any, meaning: Words) -> html.P:
    """One of the few numbers under the title."""
    parts: list[Any] = [html.Strong(value, className="value"), " ", html.Span(_parts(meaning))]
    return html.P(parts, id=f"number-{name}", **data(needs=name))
