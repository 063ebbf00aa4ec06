"""Each kind of page declares here what it is called, where Reset leads, and what fills its regions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from callbacks.messages import ChallengeState, DisplayState, LessonState, Mode, Side
from callbacks.services import Services
from layouts import challenges, controls, lessons, story
from layouts.gallery import gallery
from layouts.text import case_label
from sim.experiments.watching import has_sizes
from sim.links.courses import courses_in, expanded
from sim.links.lessons import film_link, options_reached, side_links
from sim.links.parsing import Opened, edit_link, open_link, open_pairs, query, read_pairs
from sim.links.plans import plan
from sim.links.presets import LAYERS, PRESETS, RECAP, Challenge, Lesson, Panel, Preset
from sim.links.shortening import short_link
from sim.links.view import READING_VIEWS, VIEW_CHOICE

REGIONS = "picker", "controls", "tabs", "options", "lead", "text", "lesson-end"
# What a region's content depends on, and how to build it.
Content = tuple[Any, Callable[[], list[Any]]]


@dataclass(frozen=True)
class PageKind:
    mode: Mode
    section: str
    title: str
    home: Mapping[str, str]
    # A region that is not named stays empty.
    regions: dict[str, Content]
    has_result: bool = True
    # The networks that its film shows.
    layers: Sequence[str] = ()
    lesson: LessonState | None = None
    challenge: ChallengeState | None = None
    # Links that will soon be wanted. The browser asks for them now, so that they are computed by then.
    ahead: Sequence[str] = ()


@dataclass(frozen=True)
class Visit:
    """Where a request leads."""

    opened: Opened
    kind: PageKind
    link: str
    # The shortest link to the same page.
    short: str


def _watched(opened: Opened) -> list[str]:
    return list(LAYERS) * (opened.view.name == "watch")


def _explore(opened: Opened) -> PageKind:
    scenario, view, model = opened.scenario, opened.view, opened.scenario.model
    acting = [model.key, list(scenario.acting)]
    menus = {key: view.pairs()[key] for key in ("x", "y", "by", "outcome") if key in view.values}
    regions: dict[str, Content] = {
        "picker": (model.key, lambda: controls.model_picker(model) + story.suggestion(model)),
        "controls": ([acting, list(map(str, scenario.files))], lambda: controls.scenario_panel(scenario)),
        "tabs": (view.name, lambda: story.tabs(opened)),
        "options": (
            [acting, view.name, menus, scenario.states, has_sizes(scenario)],
            lambda: controls.view_options(opened),
        ),
    }
    home = {"model": model.key} | ({} if view.name == "curves" else {"view": view.name})
    return PageKind("explore", "explore", model.title, opened.origin() or home, regions, layers=_watched(opened))


def _introduced(opened: Opened, title: str, **words: Content) -> PageKind:
    """Explore, with words of its own in place of the model's suggestion."""
    page, model = _explore(opened), opened.scenario.model
    picker: Content = [model.key], lambda: controls.model_picker(model)
    return replace(page, title=title, regions=page.regions | {"picker": picker} | words)


@cache
def _full_size_seconds(preset: str, panel: str) -> float:
    experiment = plan(open_pairs({"preset": preset, "panel": panel} | read_pairs(PRESETS[preset].full)))
    return experiment.seconds() if experiment else 0


def _preset(opened: Opened, preset: Preset, panel: Panel, services: Services) -> PageKind:
    size = [opened.pairs().get(key) for key in read_pairs(preset.full)]
    work = _full_size_seconds(preset.name, panel.name) * services.slowdown(opened.scenario)
    lead = [opened.origin(), size], lambda: story.preset_head(opened, preset, work / services.settings.budget.cores)
    return _introduced(opened, preset.title, lead=lead, text=(preset.name, lambda: story.preset_text(preset)))


def _exhibit(opened: Opened, exhibit: Lesson) -> PageKind:
    return _introduced(opened, exhibit.title, lead=(repr(exhibit), lambda: story.exhibit_head(exhibit)))


def _missing_network(opened: Opened) -> PageKind:
    lead = [opened.missing, opened.awaited], lambda: story.missing_networks(opened)
    return replace(_introduced(opened, opened.scenario.model.title, lead=lead), mode="missing", has_result=False)


def _display(opened: Opened, lesson: Lesson, services: Services) -> DisplayState | None:
    """None also for a link that has taken the lesson to another model or view."""
    if not (display := lesson.display):
        return None
    links, now = side_links(lesson), opened.scenario
    sides = [services.open(link) for link in links]
    start = sides[0].scenario
    if (start.model, sides[0].view.name) != (now.model, opened.view.name):
        return None
    at = next((place for place, side in enumerate(sides) if side.scenario == now), None)
    moved = {key: now[key] for key in lesson.controls if now[key] != start[key]}
    labels = lesson.sides or [case_label(start, {k: side.scenario[k] for k in lesson.controls}) for side in sides]
    return DisplayState(
        curves=list(display.curves),
        numbers=list(display.numbers),
        until=display.until,
        sides=[Side(label=label, link=link) for label, link in zip(labels, links, strict=True)],
        at=at,
        label=labels[at] if at is not None else case_label(now, moved) or "Now",
        film=film_link(lesson, now) if display.layers and opened.view.name != "watch" else None,
    )


def _lesson(opened: Opened, lesson: Lesson, services: Services) -> PageKind:
    shown = [opened.scenario.acting[key] for key in lesson.controls if key in opened.scenario.acting]
    regions: dict[str, Content] = {
        "picker": (repr(lesson), lambda: lessons.card(lesson)),
        "controls": (
            [repr(lesson), [each.key for each in shown]],
            lambda: lessons.task(lesson) + controls.controls_for(shown, opened.scenario),
        ),
        "lesson-end": (repr(lesson), lambda: lessons.ending(lesson)),
    }
    display, reached = _display(opened, lesson, services), options_reached(lesson, opened.scenario)
    state = LessonState(name=lesson.name, options=len(lesson.doing), reached=reached, display=display)
    layers = (display and lesson.display and lesson.display.layers) or _watched(opened)
    return PageKind("lesson", "lessons", lesson.title, opened.origin(), regions, layers=layers, lesson=state)


def _challenge(opened: Opened, challenge: Challenge) -> PageKind:
    picks = controls.controls_for([opened.scenario.model.parameters[challenge.key]], opened.scenario)
    regions: dict[str, Content] = {
        "lead": (["challenge", challenge.name], lambda: challenges.card(challenge)),
        "text": (["challenge", challenge.name], lambda: challenges.footer(picks)),
    }
    state = ChallengeState(name=challenge.name, key=challenge.key, budget=challenge.budget)
    page = PageKind("challenge", "challenges", challenge.title, opened.origin(), regions)
    # Any whole pick sets off the search that all picks are measured against.
    whole = query(opened.origin() | {challenge.key: ",".join(map(str, range(1, challenge.budget + 1)))})
    return replace(page, layers=challenge.layers, challenge=state, ahead=[whole])


def _reading(opened: Opened, services: Services) -> PageKind:
    """Words alone: the recap, the gallery, or a sheet to print."""
    name = opened.view.name
    section, title = "gallery", VIEW_CHOICE.options[name]
    text: Content = name, lambda: lessons.sheet(name == "answers")
    if opened.lesson is RECAP:
        section, title, text = "lessons", RECAP.title, (RECAP.name, lessons.recap)
    elif name == "gallery":
        courses = courses_in(services.settings.courses_dir)
        text = repr(courses), lambda: gallery(courses)
    return PageKind("gallery", section, title, opened.origin() or {"view": name}, {"text": text}, has_result=False)


def _kind_of(opened: Opened, services: Services) -> PageKind:
    if opened.view.name in READING_VIEWS:
        return _reading(opened, services)
    if opened.challenge:
        return _challenge(opened, opened.challenge)
    if opened.missing:
        return _missing_network(opened)
    if opened.lesson:
        return _lesson(opened, opened.lesson, services)
    if opened.exhibit:
        return _exhibit(opened, opened.exhibit)
    if opened.preset and opened.panel:
        return _preset(opened, opened.preset, opened.panel, services)
    return _explore(opened)


def visit(asked: str, changes: Mapping[str, str], services: Services) -> Visit:
    (link, entry), find = expanded(asked, services.settings.courses_dir), services.find
    opened = edit_link(link, changes, find) if changes else open_link(link, find)
    if entry is None or read_pairs(entry.link)["model"] != opened.scenario.model.key:
        short = short_link(opened, find)
    else:
        is_unchanged = open_link(entry.link, find).link == opened.link
        opened = replace(opened, lesson=entry) if entry.question else replace(opened, exhibit=entry)
        short = query(opened.origin()) if is_unchanged else opened.link
    return Visit(opened, _kind_of(opened, services), opened.link, short)
