"""What the page and the server say to each other. assets/modules/messages.d.ts is the browser's side of it."""

import re
from dataclasses import dataclass
from typing import Any, Literal, NotRequired, TypedDict

from layouts.pictures.contest import ScoresMessage
from layouts.pictures.picture import PictureMessage
from layouts.pictures.preview import PreviewMessage
from sim.base.errors import InputError
from sim.experiments.classroom import Outbreaks

# What a job publishes.
Drawing = PictureMessage | PreviewMessage | ScoresMessage | Outbreaks
Json = dict[str, Any]
Mode = Literal["explore", "lesson", "challenge", "gallery", "missing", "class"]
FOREIGN = "The request is not one that this page sends; please reload."


@dataclass(frozen=True)
class Ticket:
    """One request of one tab. A tab's newest request ends its older ones."""

    browser: str
    tab: str
    number: int

    def __str__(self) -> str:
        return f"{self.browser}-{self.tab}-{self.number}"


@dataclass(frozen=True)
class Request:
    """A link, the user's changes to it, and the mark of each region that the browser already shows."""

    ticket: Ticket
    link: str
    changes: dict[str, str]
    shown: dict[str, str]

    @classmethod
    def parse(cls, sent: object, browser: str | None) -> "Request":
        fields = sent if isinstance(sent, dict) else {}
        tab, number, link = fields.get("tab"), number_of(sent), fields.get("link")
        if not (isinstance(tab, str) and _is_name(tab)) or number is None:
            raise InputError(FOREIGN)
        if not isinstance(link, str):
            raise InputError("The request holds no link; please reload.")
        ticket = Ticket(browser if browser and _is_name(browser) else tab, tab, number)
        return cls(ticket, link, _texts(fields.get("changes") or {}), _texts(fields.get("shown") or {}))


def number_of(sent: object) -> int | None:
    """The number under which the page waits for an answer, even to a request that is refused."""
    number = sent.get("number") if isinstance(sent, dict) else None
    return number if type(number) is int and 0 <= number < 10**9 else None


def _is_name(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-z]{8,32}", text))


def _texts(sent: object) -> dict[str, str]:
    if not (isinstance(sent, dict) and all(isinstance(value, str) for value in sent.values())):
        raise InputError(FOREIGN)
    return sent


@dataclass(frozen=True)
class Progress:
    """How a job stands. It has a picture only if that is new to the tab."""

    picture: Drawing | None = None
    error: str | None = None
    final: bool = False
    # In the queue; 0 while it is not waiting.
    place: int = 0

    @classmethod
    def failed(cls, cause: object) -> "Progress":
        return cls(error=str(cause), final=True)

    def to_json(self, number: int) -> Json:
        """The page reads the picture's fields beside the others."""
        sent: Json = dict(self.picture or (), final=self.final, place=self.place, number=number)
        if self.error:
            sent["error"] = self.error
        return sent


class Region(TypedDict):
    mark: str
    children: list[Any]


class Side(TypedDict):
    label: str
    link: str


class DisplayState(TypedDict):
    """What a lesson declares that it shows."""

    curves: list[str]
    numbers: list[str]
    until: int | None
    # Its start and its options. The controls are `at` one of them or at none, and `label` names where.
    sides: list[Side]
    at: int | None
    label: str
    # The link of the film that stands beside the chart.
    film: str | None


class ChallengeState(TypedDict):
    name: str
    key: str
    budget: int


class LessonState(TypedDict):
    name: str
    # How many settings it asks the student to try, and at which of them the controls now are.
    options: int
    reached: list[int]
    display: DisplayState | None


class Page(TypedDict):
    """The answer to a `Request`."""

    number: int
    release: str
    link: str
    # What Share gives, and where Reset leads.
    short: str
    home: str
    title: str
    mode: Mode
    # The entry of the main menu under which the page stands.
    section: str
    model: str
    view: str
    hasContactLayer: bool
    lesson: LessonState | None
    challenge: ChallengeState | None
    # Those on show, if there is a film: "news" and "health".
    layers: list[str]
    varied: list[str]
    values: dict[str, str]
    regions: dict[str, Region]
    problems: list[str]
    notes: list[str]
    # Links that will soon be wanted.
    ahead: list[str]
    # The result's first `Progress`, and the job to follow unless that is final; or why there will be none.
    progress: NotRequired[Json]
    job: NotRequired[str]
    refusal: NotRequired[str]


class Failure(TypedDict):
    """The answer to what is no `Request`."""

    number: int | None
    failure: str
