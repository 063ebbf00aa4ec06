"""A teacher's own scenarios and lessons, read from TOML files. docs/courses.md has the format, which is released."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from sim.base.errors import InputError, plain_list, quoted
from sim.engines.engine import SELF_TAUGHT
from sim.experiments.facts import CAUGHT
from sim.links.parsing import Opened, Pairs, open_link, overridden, query, read_pairs
from sim.links.pasted import plain
from sim.links.presets import LAYERS, NUMBERS, Display, Lesson
from sim.links.view import NO_AWARENESS, OUTCOME, READING_VIEWS, THEORY

FORMAT_VERSION = 1
MAX_KB, MAX_ENTRIES = 256, 100
_OF_SCENARIOS = {"title": str, "link": str, "name": str, "text": str}
_OF_LESSONS = {
    "question": str,
    "answers": list,
    "right": int,
    "replies": list,
    "task": str,
    "try": list,
    "explanation": str,
}
_OF_DISPLAYS = {"curves": list, "numbers": list, "layers": list, "controls": list}
_FIELDS = _OF_SCENARIOS | _OF_LESSONS | _OF_DISPLAYS
_KINDS = {str: "text in quotes", list: "a list of texts", int: "a whole number"}
# TOML's four kinds of string, a comment, or else a character beyond ASCII, which TOML allows nowhere else.
_STRAY = re.compile(
    r'''"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|"(?:\\.|[^"\\\n])*"?|'''
    r"""'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*|(?P<stray>[^\0-\x7f])""",
    re.DOTALL,
)


@dataclass(frozen=True)
class Course:
    """An entry is a lesson named FILE.NAME. One without a question is only a scenario with words."""

    file: str
    title: str
    entries: tuple[Lesson, ...] = ()
    faults: tuple[str, ...] = ()


def _slug(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).lower()))[:40].strip("-")


def _check_fields(row: dict[str, Any], kinds: dict[str, type], required: list[str]) -> None:
    for key, value in row.items():
        if key not in kinds:
            raise InputError(f"{quoted(key)} is no field. The fields are {plain_list(kinds)}.")
        if type(value) is not kinds[key] or (isinstance(value, list) and not all(isinstance(v, str) for v in value)):
            raise InputError(f"{key} must be {_KINDS[kinds[key]]}.")
    for key in required:
        if row.get(key) in (None, "", []):
            raise InputError(f"{key} is missing.")


def _opened(link: str, field: str) -> Opened:
    """An uploaded network may be missing here and present on the server."""
    opened = open_link(link)
    for problem in opened.problems:
        raise InputError(f"In {field}: {problem}")
    return opened


def _own_pairs(opened: Opened) -> Pairs:
    """Without the preset or lesson that it came from, whose words would not fit the teacher's."""
    return replace(opened, preset=None, panel=None, lesson=None).pairs()


def _display(row: dict[str, Any], opened: Opened) -> Display | None:
    scenario, view = opened.scenario, opened.view.name
    if not row.keys() & {"curves", "numbers", "layers"}:
        return None
    if view not in ("curves", "watch", "sweep"):
        raise InputError("curves, numbers and layers need a link to the view curves, watch or sweep.")
    sizes = [CAUGHT] * scenario.engine.dies_out + ["infected"]
    leads = list(dict.fromkeys([*sizes, *scenario.states]))
    curves = {"curves": [*leads, NO_AWARENESS, THEORY, SELF_TAUGHT], "watch": leads, "sweep": [OUTCOME, THEORY]}[view]
    for field, allowed in ("curves", curves), ("numbers", NUMBERS * (view == "curves")), ("layers", list(LAYERS)):
        for name in sorted(set(row.get(field, ())) - set(allowed)):
            raise InputError(
                f"In {field}: {quoted(name)} cannot be shown here. There is {plain_list(allowed or ['none'], 'or')}."
            )
    shown = row.get("curves") or curves[:1]
    if shown[0] not in (*leads, OUTCOME):
        raise InputError(f"In curves: the first is the one that is asked about, and cannot be {quoted(shown[0])}.")
    return Display(shown, row.get("numbers", ()), row.get("layers", ()))


def _lesson(scenario: Lesson, row: dict[str, Any], opened: Opened) -> Lesson:
    _check_fields(row, _FIELDS, [key for key in _OF_LESSONS if key != "replies"])
    answers, tries = row["answers"], [read_pairs(each) for each in row["try"]]
    replies = row.get("replies", [""] * len(answers))
    if not 2 <= len(answers) <= 6 or len(replies) != len(answers):
        raise InputError("answers needs 2 to 6 texts, and replies one for each of them.")
    if not 1 <= row["right"] <= len(answers):
        raise InputError(f"right must be the number of an answer, from 1 to {len(answers)}.")
    if opened.challenge or opened.view.name in (*READING_VIEWS, "about"):
        raise InputError("A lesson's link must show a scenario's result.")
    if len(tries) > 2:
        raise InputError("try takes one change, or two to compare.")
    start, tried = _own_pairs(opened), list(dict.fromkeys(key for changes in tries for key in changes))
    controls = list(dict.fromkeys([*tried, *row.get("controls", ())]))
    for key in controls:
        if key not in opened.scenario or key.endswith("_file"):
            field = "try" if key in tried else "controls"
            raise InputError(f"In {field}: {quoted(key)} is no control of the model {opened.scenario.model.key}.")
    doing = []
    for changes in tries:
        if _own_pairs(_opened(query(start | changes), "try")) == start:
            raise InputError(f"In try: {quoted(query(changes))} changes nothing.")
        label = ", ".join(f"{opened.scenario.model.parameters[key].name} {value}" for key, value in changes.items())
        doing.append([label, query({key: start.get(key, "") for key in tried} | changes)])
    words = {key: row[key] for key in ("question", "task", "explanation")}
    return replace(
        scenario, link=query(start), answers=answers, right=row["right"] - 1, replies=replies, doing=doing,
        controls=controls, display=_display(row, opened), **words,
    )  # fmt: skip


def _entry(prefix: str, row: dict[str, Any]) -> Lesson:
    _check_fields(row, _FIELDS, ["title", "link"])
    if not (name := _slug(row.get("name", row["title"]))):
        raise InputError("It needs a name with a letter or a digit in it.")
    opened = _opened(row["link"], "link")
    link = opened.link if opened.lesson else query(_own_pairs(opened))
    scenario = Lesson(f"{prefix}.{name}", row["title"], link, row.get("text", ""))
    return _lesson(scenario, row, opened) if row.keys() - _OF_SCENARIOS.keys() else scenario


def _parsed(text: str) -> dict[str, Any]:
    """Text copied from a web page or a word processor has special spaces. Only those within quotes are meant."""
    text = _STRAY.sub(lambda match: plain(match[0]) if match["stray"] else match[0], text)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        problem = f"It is not valid TOML: {error}."
    if place := re.search(r"line (\d+), column (\d+)\)\.$", problem):
        found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
        if not found.isascii():
            name = unicodedata.name(found, "no name").lower()
            problem += f' There is a {quoted(found)} ({name}), which may only stand within "straight quotes".'
    raise InputError(problem)


def _data(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_KB * 1024:
            raise InputError(f"The file is larger than {MAX_KB} kB.")
        data = _parsed(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError("The file must be saved as UTF-8.") from None
    head = {key: value for key, value in data.items() if key != "entry"}
    _check_fields(head, {"v": int, "title": str, "entry": list}, [])
    if data.get("v", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"Its version (v) is {data['v']}; this Forewarn reads version {FORMAT_VERSION}.")
    rows = data.get("entry")
    if not (isinstance(rows, list) and 0 < len(rows) <= MAX_ENTRIES and all(isinstance(row, dict) for row in rows)):
        raise InputError(f"It needs 1 to {MAX_ENTRIES} entries, each under a line [[entry]].")
    return data


def read_course(path: Path) -> Course:
    """Never raises: a faulty entry is left out, and the others stay."""
    try:
        data = _data(path)
    except ValueError as fault:
        return Course(path.name, path.stem, faults=(str(fault),))
    entries, faults = dict[str, Lesson](), []
    for number, row in enumerate(data["entry"], start=1):
        try:
            entry = _entry(_slug(path.stem), row)
            if entries.setdefault(entry.name, entry) is not entry:
                raise InputError(f"An earlier entry has the same link, {entry.name}: give this one a name.")
        except InputError as fault:
            title = f", {quoted(row['title'])}" if "title" in row else ""
            faults.append(f"Entry {number}{title}: {fault}")
    return Course(path.name, data.get("title") or path.stem, tuple(entries.values()), tuple(faults))


@lru_cache(64)
def _remembered(path: Path, changed: int, size: int) -> Course:
    return read_course(path)


def courses_in(folder: str) -> list[Course]:
    """As the files are now, so that an edit needs no restart."""
    courses = []
    for path in sorted(Path(folder).glob("[!.]*.[tT][oO][mM][lL]")) if folder else ():
        try:
            status = path.stat()
        except OSError:
            continue
        if path.is_file():
            courses.append(_remembered(path, status.st_mtime_ns, status.st_size))
    return courses


def leads_elsewhere(entry: Lesson) -> bool:
    """Whether its link is a page with words of its own, such as a challenge."""
    pairs = read_pairs(entry.link)
    return "lesson" in pairs or "challenge" in pairs or pairs.get("view") in READING_VIEWS


def expanded(link: str, folder: str) -> tuple[str, Lesson | None]:
    """The link with a course's entry written out, and that entry. Any other link stays as it is."""
    pairs = read_pairs(link)
    name = pairs.pop("lesson", "").lower()
    for course in courses_in(folder) if "." in name else ():
        for entry in course.entries:
            if entry.name == name:
                if leads_elsewhere(entry):
                    return entry.link, None
                # The address bar has all keys, so it also holds which of the entry's were taken away.
                return query(pairs if "model" in pairs else overridden(read_pairs(entry.link), pairs)), entry
    return link, None
