"""The normal callback: from a link and a user's changes to the controls, and a cached picture or a job."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from callbacks.messages import LessonState, Mode, Page, Progress, Region, Request, Ticket
from callbacks.services import Services
from layouts import controls, lessons, story
from layouts.about import about_picture
from layouts.gallery import gallery
from layouts.pictures.picture import plain
from sim.base.errors import InputError
from sim.experiments.watching import has_sizes
from sim.links.courses import courses_in, expanded
from sim.links.lessons import options_reached
from sim.links.opening import Opened, edit_link, open_link, open_pairs, query, read_pairs
from sim.links.plans import plan
from sim.links.presets import PRESETS, RECAP
from sim.links.shortening import short_link
from sim.links.view import READING_VIEWS, VIEW_CHOICE

MOST_MESSAGES = 5
FIRST_PICTURE_SECONDS = 0.25
# For each region: what its content depends on, and how to build it.
Regions = dict[str, tuple[Any, Callable[[], list[Any]]]]


@cache
def _full_size_seconds(preset: str, panel: str) -> float:
    experiment = plan(open_pairs({"preset": preset, "panel": panel} | read_pairs(PRESETS[preset].full)))
    return experiment.seconds() if experiment else 0


def _mode(opened: Opened) -> Mode:
    if opened.view.name in READING_VIEWS:
        return "gallery"
    if opened.challenge:
        return "challenge"
    return "missing" if opened.missing else "lesson" if opened.lesson else "explore"


def _regions(opened: Opened, services: Services) -> Regions:
    scenario, view, preset, lesson = opened.scenario, opened.view, opened.preset, opened.lesson
    layout = (
        scenario.model.key,
        lesson and lesson.name,
        bool(opened.challenge),
        [each.key for each in controls.shown_parameters(opened)],
    )
    menus = {key: view.pairs()[key] for key in ("x", "y", "by", "outcome") if key in view.values}
    regions: Regions = {
        "picker": (scenario.model.key, lambda: controls.model_picker(opened)),
        "controls": ([layout, list(map(str, scenario.files))], lambda: controls.scenario_panel(opened)),
        "tabs": (view.name, lambda: story.tabs(opened)),
        "options": (
            [layout, view.name, menus, scenario.states, has_sizes(scenario)],
            lambda: controls.view_options(opened),
        ),
        "lead": (scenario.model.key, lambda: story.suggestion(opened)),
        "text": (None, list),
        "lesson-end": (None, list),
    }
    if lesson is RECAP:
        regions["text"] = lesson.name, lessons.recap
    elif view.name == "gallery":
        courses = courses_in(services.settings.courses_dir)
        regions["text"] = repr(courses), lambda: gallery(courses)
    elif view.name in READING_VIEWS:
        regions["text"] = view.name, lambda: lessons.sheet(view.name == "answers")
    elif opened.missing:
        regions["lead"] = [opened.missing, opened.awaited], lambda: story.missing_networks(opened)
    elif challenge := opened.challenge:
        regions["picker"] = challenge.name, lambda: story.challenge_card(challenge)
    elif lesson:
        regions["picker"] = repr(lesson), lambda: lessons.card(lesson)
        regions["controls"] = [repr(lesson), layout], lambda: lessons.task(lesson) + controls.scenario_panel(opened)
        regions["lesson-end"] = repr(lesson), lambda: lessons.ending(lesson)
    elif exhibit := opened.exhibit:
        regions["lead"] = repr(exhibit), lambda: story.exhibit_head(exhibit)
    elif preset and opened.panel:
        size = [opened.pairs().get(key) for key in read_pairs(preset.full)]
        seconds = (
            _full_size_seconds(preset.name, opened.panel.name)
            * services.pace(scenario)
            / services.settings.budget.cores
        )
        regions["lead"] = [opened.origin(), size], lambda: story.preset_head(opened, preset, seconds)
        regions["text"] = preset.name, lambda: story.preset_text(preset)
    return regions


def _changed_regions(opened: Opened, services: Services, shown: dict[str, str]) -> dict[str, Region]:
    """Only the regions that the browser does not already show, so that a slider keeps its focus."""
    changed = {}
    for name, (basis, build) in _regions(opened, services).items():
        mark = hashlib.sha256(json.dumps([name, basis]).encode()).hexdigest()[:12]
        if shown.get(name) != mark:
            changed[name] = Region(mark=mark, children=plain(build()))
    return changed


def _add_result(page: Page, opened: Opened, services: Services, ticket: Ticket) -> None:
    if opened.view.name == "about":
        news = Progress(about_picture(opened.scenario.model).message(), final=True)
    else:
        job = services.job_for(opened)
        # New controls should not wait for a picture.
        news = services.news_of(job, ticket, FIRST_PICTURE_SECONDS if job.quick and not page["regions"] else 0)
        if not news.final:
            page["job"] = job.link
    page["news"] = news.to_json(ticket.number)


def _home(opened: Opened) -> str:
    view = {} if opened.view.name == "curves" else {"view": opened.view.name}
    return query(opened.origin() or {"model": opened.scenario.model.key} | view)


def _open(request: Request, services: Services) -> tuple[Opened, str]:
    """Also gives the shortest link to the same page."""
    (link, entry), find = expanded(request.link, services.settings.courses_dir), services.store.find
    opened = edit_link(link, request.changes, find) if request.changes else open_link(link, find)
    if entry is None or read_pairs(entry.link)["model"] != opened.scenario.model.key:
        return opened, short_link(opened, find)
    entered = replace(opened, lesson=entry) if entry.question else replace(opened, exhibit=entry)
    return entered, query(entered.origin()) if open_link(entry.link, find).link == opened.link else entered.link


def _lesson_state(opened: Opened) -> LessonState | None:
    if not (lesson := opened.lesson):
        return None
    reached = options_reached(lesson, opened.scenario)
    return LessonState(name=lesson.name, options=len(lesson.doing), reached=reached, stepwise=not lesson.shows_people)


def _title(opened: Opened) -> str:
    if own := opened.challenge or opened.lesson or opened.exhibit:
        return own.title
    if opened.view.name in READING_VIEWS:
        return VIEW_CHOICE.options[opened.view.name]
    return (opened.preset or opened.scenario.model).title


def answer(request: Request, services: Services) -> Page:
    services.desk.supersede(request.ticket)
    opened, short = _open(request, services)
    problems, mode = list(map(str, opened.problems)), _mode(opened)
    more = len(problems) - MOST_MESSAGES
    page = Page(
        number=request.ticket.number,
        link=opened.link,
        short=short,
        home=_home(opened),
        title=_title(opened),
        mode=mode,
        model=opened.scenario.model.key,
        view=opened.view.name,
        hasContactLayer="contact_file" in opened.scenario,
        lesson=_lesson_state(opened),
        varied=opened.view.varied(),
        values=controls.control_values(opened),
        regions=_changed_regions(opened, services, request.shown),
        problems=problems[:MOST_MESSAGES] + [f"And {more} more."] * (more > 0),
        notes=list(opened.scenario.notes),
    )
    if mode in ("explore", "lesson", "challenge"):
        try:
            _add_result(page, opened, services, request.ticket)
        except InputError as refusal:
            page["refusal"] = str(refusal)
    return page
