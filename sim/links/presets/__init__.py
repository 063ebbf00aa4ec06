"""Presets and lessons: links with words attached, read from the TOML files in this folder."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent
_PAPERS = "feng", "nie", "chen", "xia", "gunduc"


@dataclass(frozen=True)
class Panel:
    name: str
    label: str
    link: str = ""


@dataclass(frozen=True)
class Claim:
    """Something checkable that a paper says.

    Each of `of` is a quantity, written `outcome@changes`. With `paper`, the one quantity should match that
    number, roughly if `about`. With `same`, all should match each other. With neither, they should rise in turn.
    `at` holds changes that all of them share, and `reproduces` records how the check last came out.
    """

    says: str
    of: list[str]
    reproduces: bool
    at: str = ""
    paper: float | None = None
    about: bool = False
    same: bool = False
    # Too slow to recompute on the page.
    slow: bool = False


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

    @property
    def figure(self) -> str:
        return f"{self.paper}, Fig. {self.name.partition('-fig')[2]}"


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    link: str
    setting: str
    question: str
    answers: list[str]
    right: int
    task: str
    # Buttons that carry out the task: each a label and its changes. The last one settles the question.
    doing: list[list[str]]
    controls: list[str]
    explanation: str


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def _preset(paper: dict[str, Any], row: dict[str, Any]) -> Preset:
    panels = tuple(Panel(*panel) for panel in row.pop("panels", [["a", ""]]))
    claims = tuple(Claim(**claim) for claim in row.pop("claim"))
    return Preset(paper=paper["paper"], reading=paper.get("reading", ""), panels=panels, claims=claims, **row)


PRESETS = {row["name"]: _preset(data, row) for data in map(_read, _PAPERS) for row in data["preset"]}
LESSONS = {row["name"]: Lesson(**row) for row in _read("lessons")["lesson"]}
