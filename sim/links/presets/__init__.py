"""Presets, lessons and challenges: links with words attached, read from the TOML files in this folder."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent
_PAPERS = "feng", "nie", "chen", "xia", "gunduc", "earlier"
# What a lesson can show: each network with the states that spread on it, and the numbers under the title.
LAYERS = {"friends": "news", "contacts": "health"}
NUMBERS = "peak", "r0", "threshold"


@dataclass(frozen=True)
class Panel:
    name: str
    label: str
    link: str = ""


class Finding(StrEnum):
    AGREES = "agrees"
    UNCLEAR = "too close to call"
    DIFFERS = "differs"


class Kind(StrEnum):
    """Counted apart: a direction is easier to match than a number, and either is easier in a setting of our choice."""

    NUMBER = "numbers"
    DIRECTION = "directions"
    OTHER_SETTING = "other settings"


@dataclass(frozen=True)
class Claim:
    """Something checkable that a paper says about some panels of a figure.

    Each of `of` is a quantity: `measure@changes`, or two of those joined by ` - ` or ` / `. It is computed in the
    setting of the first panel, changed by `at` and then by its own changes. `rule` names one of `judging.RULES`.
    """

    says: str
    panels: tuple[Panel, ...]
    of: list[str]
    rule: str
    # How `make verify` last judged it.
    recorded: Finding
    at: str = ""
    paper: float | None = None
    # The setting is one that we chose, in place of the paper's.
    other_setting: bool = False
    # Too slow to recompute on the page.
    slow: bool = False

    @property
    def kind(self) -> Kind:
        return Kind.OTHER_SETTING if self.other_setting else Kind.DIRECTION if self.paper is None else Kind.NUMBER


@dataclass(frozen=True)
class Preset:
    name: str
    paper: str
    # What the panels' labels mean, where a whole paper needs that said.
    reading: str
    title: str
    link: str
    # The changes that give the paper's own size.
    full: str
    notice: str
    tries: list[str]
    versus_paper: str
    panels: tuple[Panel, ...]
    claims: tuple[Claim, ...]
    # The panel that answers the title best.
    opens: str = "a"
    # The publication, for an earlier result on which the five papers build.
    earlier: str = ""
    # Its paper's question in the gallery.
    start: bool = False

    @property
    def figure(self) -> str:
        return self.earlier or f"{self.paper}, Fig. {self.name.partition('-fig')[2]}"


@dataclass(frozen=True)
class Display:
    """All that a lesson puts on screen beside its words and controls. The first curve is the one that it asks about."""

    curves: Sequence[str]
    numbers: Sequence[str] = ()
    layers: Sequence[str] = ()
    # The chart's last step, where a long tail would crowd what matters.
    until: int | None = None


@dataclass(frozen=True)
class Lesson:
    """Without a question, it is only words beside a link."""

    name: str
    title: str
    link: str
    setting: str = ""
    question: str = ""
    answers: Sequence[str] = ()
    right: int = 0
    # What each answer is told.
    replies: Sequence[str] = ()
    task: str = ""
    # Buttons that carry out the task: each a label and its changes. The verdict waits until all were tried.
    doing: Sequence[Sequence[str]] = ()
    controls: Sequence[str] = ()
    # Without it, the lesson shows its link as Explore would.
    display: Display | None = None
    # The lines' labels: for the start, and for each button.
    sides: Sequence[str] = ()
    # Changes for the film beside the chart, which has room for fewer people.
    film: str = ""
    explanation: str = ""
    # Its line in the recap.
    moral: str = ""
    # For teaching plans: whether it is on the short path, how long it takes, and what to ask the room afterwards.
    short: bool = False
    minutes: int = 0
    discuss: str = ""
    # What its words say of sizes and directions. The tests judge them.
    claims: tuple[Claim, ...] = ()


@dataclass(frozen=True)
class Challenge:
    """The student names `budget` people under the scenario's `key`, for few cases or, with `harm`, many."""

    name: str
    title: str
    link: str
    task: str
    key: str
    budget: int
    layers: Sequence[str]
    harm: bool = False


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def _claim(row: dict[str, Any], panels: tuple[Panel, ...]) -> Claim:
    named = {panel.name: panel for panel in panels}
    about = tuple(named[name] for name in row.pop("panels", ["a"]))
    return Claim(panels=about, recorded=Finding(row.pop("recorded")), **row)


def _preset(paper: dict[str, Any], row: dict[str, Any]) -> Preset:
    panels = tuple(Panel(*panel) for panel in row.pop("panels", [["a", ""]]))
    claims = tuple(_claim(claim, panels) for claim in row.pop("claim"))
    return Preset(paper=paper["paper"], reading=paper.get("reading", ""), panels=panels, claims=claims, **row)


def _lesson(row: dict[str, Any]) -> Lesson:
    def written_out(quantity: str) -> str:
        return re.sub(r"@(\d)", lambda button: "@" + row["doing"][int(button[1]) - 1][1], quantity)

    claims = (claim | {"of": list(map(written_out, claim["of"]))} for claim in row.pop("claim", ()))
    display = Display(**row.pop("display")) if "display" in row else None
    judged = tuple(Claim(panels=(), recorded=Finding.AGREES, **claim) for claim in claims)
    return Lesson(claims=judged, display=display, **row)


PRESETS = {row["name"]: _preset(data, row) for data in map(_read, _PAPERS) for row in data["preset"]}
LESSONS = {row["name"]: _lesson(row) for row in _read("lessons")["lesson"]}
*STEPS, RECAP = LESSONS.values()
CHALLENGES = {
    row["name"]: Challenge(**row | {"layers": tuple(row["layers"])}) for row in _read("challenges")["challenge"]
}
