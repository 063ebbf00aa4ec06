"""Each kind of page declares here what it is called, where Reset leads, and what fills its regions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from callbacks.messages import LessonState, Mode
from callbacks.services import Services
from layouts import controls, lessons, story
from layouts.gallery import gallery
from sim.experiments.watching import has_sizes
from sim.links.courses import courses_in
from sim.links.lessons import options_reached
from sim.links.opening import Opened, open_pairs, read_pairs
from sim.links.plans import plan
from sim.links.presets import PRESETS, RECAP, Challenge, Lesson, Panel, Preset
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
    lesson: LessonState | None = None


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
    return PageKind("explore", "explore", model.title, opened.origin() or home, regions)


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


def _lesson(opened: Opened, lesson: Lesson) -> PageKind:
    shown = [each for each in opened.scenario.acting.values() if each.key in lesson.controls]
    regions: dict[str, Content] = {
        "picker": (repr(lesson), lambda: lessons.card(lesson)),
        "controls": (
            [repr(lesson), [each.key for each in shown]],
            lambda: lessons.task(lesson) + controls.controls_for(shown, opened.scenario),
        ),
        "lesson-end": (repr(lesson), lambda: lessons.ending(lesson)),
    }
    if lesson.shows_people:
        regions["tabs"] = ["lesson", opened.view.name], lambda: lessons.tabs(opened)
    reached = options_reached(lesson, opened.scenario)
    state = LessonState(name=lesson.name, options=len(lesson.doing), reached=reached, stepwise=not lesson.shows_people)
    return PageKind("lesson", "lessons", lesson.title, opened.origin(), regions, lesson=state)


def _challenge(opened: Opened, challenge: Challenge) -> PageKind:
    picks = opened.scenario.model.parameters[challenge.key]
    regions: dict[str, Content] = {
        "picker": (["challenge", challenge.name], lambda: story.challenge_card(challenge)),
        "controls": (["challenge", challenge.name], lambda: controls.controls_for([picks], opened.scenario)),
    }
    return PageKind("challenge", "challenges", challenge.title, opened.origin(), regions)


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


def kind_of(opened: Opened, services: Services) -> PageKind:
    if opened.view.name in READING_VIEWS:
        return _reading(opened, services)
    if opened.challenge:
        return _challenge(opened, opened.challenge)
    if opened.missing:
        return _missing_network(opened)
    if opened.lesson:
        return _lesson(opened, opened.lesson)
    if opened.exhibit:
        return _exhibit(opened, opened.exhibit)
    if opened.preset and opened.panel:
        return _preset(opened, opened.preset, opened.panel, services)
    return _explore(opened)
