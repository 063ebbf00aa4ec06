"""Reads links, and applies edits to them. Whatever is valid is kept, and each fault is named."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from urllib.parse import parse_qsl, quote, unquote, urlencode

from sim.base.errors import InputError, quoted
from sim.base.lazy import cached_property
from sim.base.parameter import Choice
from sim.links.pasted import endings, plain
from sim.links.presets import CHALLENGES, LESSONS, PRESETS, Challenge, Lesson, Panel, Preset
from sim.links.view import DEPENDENTS, PAPER, VIEW_KEYS, View
from sim.models.catalogue import MODEL_CHOICE
from sim.models.people import FIRST_CASES, PEOPLE_KEYS, ROLES
from sim.models.record import ScenarioRecord
from sim.networks.labelled import LabelledLayer

Pairs = dict[str, str]
# Finds an uploaded layer by its digest.
Networks = Callable[[str], LabelledLayer | None]

LINK_VERSION = 1
MAX_LINK_LENGTH = 4000
PIN_KEYS = "pin1", "pin2", "pin3", "pin4"
FILE_KEYS = "info_file", "contact_file"
# It stands for wherever a live class is. Outside that class it changes nothing.
ROOM_KEY = "room"
_PAGE_KEYS = {"v", "preset", "panel", "lesson", ROOM_KEY, *PIN_KEYS, *VIEW_KEYS}
# Their values hold people's labels, which may have any character.
_LABELLED_KEYS = {*PEOPLE_KEYS, *PIN_KEYS}
_TRACKING = re.compile(r"utm_.*|mc_[ce]id|_hs(enc|mi)|_gl?|_ga|(fb|g|d|ms|y|tw)cl(i|ki)d|igshid|mkt_tok")
_DIGEST = re.compile(r"[0-9a-f]{24}")


@dataclass(frozen=True)
class Opened:
    """All that a link holds."""

    scenario: ScenarioRecord
    view: View
    pins: tuple[ScenarioRecord, ...] = ()
    preset: Preset | None = None
    panel: Panel | None = None
    lesson: Lesson | None = None
    # File keys whose network is not at hand, and their digests. The scenario has a generated layer instead.
    missing: Pairs = field(default_factory=dict)
    problems: tuple[InputError, ...] = ()
    # Each pin's place among PIN_KEYS. A pin keeps it, and with it its colour, when another is removed.
    pin_slots: tuple[int, ...] = ()
    challenge: Challenge | None = None
    # A course's entry that is only a scenario with words.
    exhibit: Lesson | None = None
    # The chosen people of a network that is missing.
    awaited: Pairs = field(default_factory=dict)

    def checked(self) -> "Opened":
        """Raises the first fault, for callers that cannot go on with a part."""
        if self.problems:
            raise self.problems[0]
        for key, digest in self.missing.items():
            raise InputError(f"{key} names the uploaded network {digest}, which is not here: give its file.", (key,))
        return self

    def origin(self) -> Pairs:
        if self.challenge:
            return {"challenge": self.challenge.name}
        if self.preset and self.panel:
            return {"preset": self.preset.name} | ({"panel": self.panel.name} if self.preset.panels[1:] else {})
        entry = self.lesson or self.exhibit
        return {"lesson": entry.name} if entry else {}

    def pin_pairs(self) -> Pairs:
        return {PIN_KEYS[slot]: _write_pin(pin) for slot, pin in zip(self.pin_slots, self.pins, strict=False)}

    def pairs(self) -> Pairs:
        scenario = self.scenario.pairs() | self.missing | self.awaited
        if self.challenge:
            picks = {key: value for key, value in scenario.items() if key == self.challenge.key}
            return {"v": str(LINK_VERSION)} | self.origin() | picks
        return {"v": str(LINK_VERSION)} | self.origin() | scenario | self.view.pairs() | self.pin_pairs()

    @cached_property
    def link(self) -> str:
        return query(self.pairs())


def query(pairs: Mapping[str, str]) -> str:
    # Chat programs leave a sign at the end out of the link, so a label such as Jr. has its own escaped.
    return re.sub(r"[-_.~,:]$", lambda sign: f"%{ord(sign[0]):X}", urlencode(pairs, safe=",:", quote_via=quote))


def no_networks(digest: str) -> None:
    return None


def read_pairs(link: str) -> Pairs:
    """The keys of a whole link or a query string, as they come out of chats, mail and course sites."""
    return dict((_read_pairs if len(link) <= MAX_LINK_LENGTH else _read_pairs.__wrapped__)(link))


@lru_cache(64)
def _read_pairs(link: str) -> Pairs:
    text = re.sub(r"&(amp;|#0*38;|#x0*26;)+", "&", link.strip(), flags=re.IGNORECASE).partition("#")[0]
    if re.match(r"[^=&]*\?|[^\w/]*([a-z]+:/)?/[^=]*$", text, re.IGNORECASE):
        text = text.partition("?")[2]
    # A plus sign stands for a space, except in a number such as 1e+3.
    text = re.sub(r"(?<=\de)\+", "%2B", text, flags=re.IGNORECASE)
    # Some programs add their keys after a second question mark.
    return _tidied(parse_qsl(re.sub(r"\?(?=\w+=)", "&", text), keep_blank_values=True))


def _tidied(given: Iterable[tuple[str, str]]) -> Pairs:
    """Without what pasting has added. Labels wait for `_as_meant`, since only their network can tell."""
    pairs = []
    for raw, value in given:
        key = re.sub(r"^\W+", "", plain(raw)).strip().lower()
        if (key or value) and not _TRACKING.fullmatch(key):
            pairs.append((key, (value if key in _LABELLED_KEYS else plain(value)).strip()))
    last = {key: endings(value)[-1] for key, value in pairs[-1:] if key not in _LABELLED_KEYS}
    return dict(pairs) | last


def _as_meant(key: str, people: str, layers: Iterable[LabelledLayer] = ()) -> str:
    """A list of labels, less as few of the signs at its end as it takes to name only people who are there."""
    readings = endings(people) + endings(plain(people))
    if readings[-1] == people:
        return people
    if not (known := {label for layer in layers for label in layer.labels}):
        return readings[-1]
    parse = next(each.parse for each in (FIRST_CASES, *ROLES) if each.key == key)
    return next((each for each in readings if known.issuperset(parse(each))), people)


def open_link(link: str, networks: Networks = no_networks) -> Opened:
    if len(link) > MAX_LINK_LENGTH:
        opened = open_link(link[:MAX_LINK_LENGTH].rpartition("&")[0], networks)
        problem = InputError(f"The link has {len(link):,} characters, and the limit is {MAX_LINK_LENGTH:,}.")
        return replace(opened, problems=(problem, *opened.problems))
    return open_pairs(read_pairs(link), networks)


def open_pairs(given: Mapping[str, str], networks: Networks = no_networks, earlier: Pairs | None = None) -> Opened:
    """Lays `given` over `earlier`, and both over their preset, dropping one faulty key at a time.

    Only faults in `given` are reported: an earlier key that a change has made meaningless just lapses.
    """
    given, earlier, problems, lapsed = dict(given), dict(earlier or {}), list[InputError](), set[str]()
    while True:
        try:
            return replace(
                _open(overridden(earlier, given), lapsed, networks),
                problems=tuple({str(each): each for each in problems}.values()),
            )
        except InputError as problem:
            if culprit := next((key for key in problem.keys if key in given), None):
                problems.append(problem)
                del given[culprit]
            elif culprit := next((key for key in problem.keys if key in earlier), None):
                del earlier[culprit]
            elif culprit := next((key for key in problem.keys if key not in lapsed), None):
                lapsed.add(culprit)
            else:
                raise


def edit_link(link: str, changes: Mapping[str, str], networks: Networks = no_networks) -> Opened:
    """The link after a user's changes. A refused change leaves the old value. `pin` adds the scenario to the pins."""
    before = open_link(link, networks)
    earlier, given = before.pairs(), dict(changes)
    if given.get("model", before.scenario.model.key) != before.scenario.model.key:
        earlier = {key: value for key, value in earlier.items() if key in ("view", *FILE_KEYS, *PIN_KEYS)}
    pinning = given.pop("pin", None)
    opened = open_pairs(given, networks, earlier)
    if not pinning or opened.scenario in opened.pins:
        return opened
    if len(opened.pins) == len(PIN_KEYS):
        return replace(opened, problems=(InputError(f"{len(PIN_KEYS)} results are pinned: remove one first."),))
    free = min(set(range(len(PIN_KEYS))) - set(opened.pin_slots))
    slots, pins = zip(*sorted([*zip(opened.pin_slots, opened.pins, strict=True), (free, opened.scenario)]), strict=True)
    return replace(opened, pins=pins, pin_slots=slots)


def overridden(base: Mapping[str, str], changes: Mapping[str, str]) -> Pairs:
    pairs = dict(base)

    def forget(key: str) -> None:
        for dependent in DEPENDENTS.get(key, ()):
            pairs.pop(dependent, None)
            forget(dependent)

    for key, value in changes.items():
        if value.lower() != base.get(key):
            forget(key)
    return pairs | dict(changes)


def preset_pairs(preset: Preset, panel: Panel) -> Pairs:
    return {"theories": PAPER} | read_pairs(preset.link) | read_pairs(panel.link)


def panel_changes(preset: Preset, panel: Panel) -> Pairs:
    """The edit that leads to a panel. It sets only what the panels differ in, so a student's other changes stay."""
    whole = open_pairs({"preset": preset.name, "panel": panel.name}).pairs()
    differing = {key for each in preset.panels for key in read_pairs(each.link)}
    return {key: value for key, value in whole.items() if key in differing or key == "panel"}


def _open(pairs: Pairs, lapsed: set[str], networks: Networks) -> Opened:
    version = pairs.get("v", str(LINK_VERSION))
    if version != str(LINK_VERSION):
        advice = " The link comes from a newer Forewarn." if version.isdecimal() and version.strip("0") else ""
        raise InputError(
            f"The link version (v) cannot be {quoted(version)}: it must be {LINK_VERSION}.{advice}", ("v",)
        )
    if "challenge" in pairs:
        return _attempt(CHALLENGES[_pick("challenge", pairs["challenge"], CHALLENGES)], pairs)
    preset = panel = lesson = None
    base: Pairs = {}
    if "preset" in pairs:
        preset = PRESETS.get(pairs["preset"].lower())
        if preset is None:
            problem = f"Unknown preset {quoted(pairs['preset'])}: the gallery and `forewarn presets` list them."
            raise InputError(problem, ("preset",))
        panels = {each.name: each for each in preset.panels}
        panel = panels[_pick("panel", pairs.get("panel", preset.opens), panels)]
        base = preset_pairs(preset, panel)
    elif "." in pairs.get("lesson", ""):
        raise InputError(f"No course file here has the entry {quoted(pairs['lesson'])}.", ("lesson",))
    elif "lesson" in pairs:
        lesson = LESSONS[_pick("lesson", pairs["lesson"], LESSONS)]
        base = read_pairs(lesson.link)
    pairs = overridden({key: value for key, value in base.items() if key not in lapsed}, pairs)

    scenario, missing = _scenario({key: value for key, value in pairs.items() if key not in _PAGE_KEYS}, networks)
    pins: dict[ScenarioRecord, int] = {}
    for slot, key in enumerate(PIN_KEYS):
        if pairs.get(key):
            pins.setdefault(_read_pin(key, pairs[key], networks), slot)
    view = View.parse(pairs, scenario)
    awaited = {key: pairs[key] for key in PEOPLE_KEYS if missing and pairs.get(key)}
    slots = tuple(pins.values())
    return Opened(scenario, view, tuple(pins), preset, panel, lesson, missing, pin_slots=slots, awaited=awaited)


def _attempt(challenge: Challenge, pairs: Pairs) -> Opened:
    """A link can give a challenge nothing but its picks."""
    for key in sorted(pairs.keys() - {"v", "challenge", challenge.key, ROOM_KEY}):
        raise InputError(f"This challenge takes only {challenge.key}, so {quoted(key)} cannot be set.", (key,))
    picks = _as_meant(challenge.key, pairs.get(challenge.key, ""))
    scenario = ScenarioRecord.of(**read_pairs(challenge.link) | {challenge.key: picks})
    if (count := len(scenario[challenge.key])) > challenge.budget:
        problem = f"This challenge allows {challenge.budget} people, and {challenge.key} names {count}."
        raise InputError(problem, (challenge.key,))
    return Opened(scenario, View.parse({"view": "watch"}, scenario), challenge=challenge)


def _pick(key: str, raw: str, names: Mapping[str, object]) -> str:
    return Choice(key=key, name=key.title(), help="", default="", options=dict.fromkeys(names, "")).parse(raw)


def _scenario(pairs: Pairs, networks: Networks) -> tuple[ScenarioRecord, Pairs]:
    values: dict[str, object] = dict(pairs)
    missing = {}
    for key in FILE_KEYS:
        if _DIGEST.fullmatch(digest := pairs.get(key, "").lower()):
            values[key] = networks(digest)
            if values[key] is None:
                missing[key] = digest
    layers = [value for value in values.values() if isinstance(value, LabelledLayer)]
    for key in pairs.keys() & PEOPLE_KEYS:
        # Labels mean nothing without their file.
        if missing:
            del values[key]
        else:
            values[key] = _as_meant(key, pairs[key], layers)
    return ScenarioRecord.of(str(values.pop("model", MODEL_CHOICE.default)), **values), missing


def _write_pin(scenario: ScenarioRecord) -> str:
    return ",".join(f"{key}:{quote(value, safe='')}" for key, value in scenario.pairs(defaults=False).items())


def _read_pin(key: str, text: str, networks: Networks) -> ScenarioRecord:
    parts = (part.partition(":") for part in text.split(","))
    try:
        scenario, missing = _scenario(_tidied((name, unquote(value)) for name, _, value in parts), networks)
    except InputError as problem:
        raise InputError(f"In {key}: {problem}", (key,)) from None
    if missing:
        raise InputError(f"{key} uses an uploaded network that is not here.", (key,))
    return scenario
