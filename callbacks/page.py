"""The normal callback: from a link and a user's changes to the controls, and a cached picture or a job."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from typing import Any

from callbacks.jobs.desk import Ticket
from callbacks.jobs.job import job_for
from callbacks.jobs.managers import ticket_of
from callbacks.services import Services
from callbacks.settings import Settings
from layouts import controls, story
from layouts.about import about_picture
from layouts.pictures.picture import plain
from sim.errors import InputError
from sim.experiments.plans import plan
from sim.links import Opened, edit_link, open_pairs, read_pairs, task_is_done
from sim.presets import PRESETS
from sim.scenario import query

MOST_MESSAGES = 5
FIRST_PICTURE_SECONDS = 0.25
# For each region: what its content depends on, and how to build it.
Regions = dict[str, tuple[Any, Callable[[], list[Any]]]]


@cache
def _full_size_seconds(preset: str, panel: str, settings: Settings) -> float:
    experiment = plan(open_pairs({"preset": preset, "panel": panel} | read_pairs(PRESETS[preset].full)))
    return experiment.seconds() / settings.cores if experiment else 0


def _mode(opened: Opened) -> str:
    if opened.view.name == "gallery":
        return "gallery"
    return "missing" if opened.missing else "lesson" if opened.lesson else "explore"


def _regions(opened: Opened, settings: Settings) -> Regions:
    scenario, view, preset, lesson = opened.scenario, opened.view, opened.preset, opened.lesson
    layout = scenario.model, opened.origin().get("lesson"), [each.key for each in controls.shown_parameters(opened)]
    menus = {key: view.pairs()[key] for key in ("x", "y", "by", "outcome") if key in view.values}
    regions: Regions = {
        "picker": (scenario.model, lambda: controls.model_picker(opened)),
        "controls": ([layout, list(map(str, scenario._files()))], lambda: controls.scenario_panel(opened)),
        "tabs": (view.name, lambda: story.tabs(opened)),
        "options": ([layout, view.name, menus, scenario.get("disease")], lambda: controls.view_options(opened)),
        "lead": (scenario.model, lambda: story.suggestion(opened)),
        "text": (None, list),
        "lesson-end": (None, list),
    }
    if view.name == "gallery":
        regions["text"] = "gallery", story.gallery
    elif opened.missing:
        regions["lead"] = opened.missing, lambda: story.missing_networks(opened)
    elif lesson:
        regions["picker"] = lesson.name, lambda: story.lesson_card(lesson)
        regions["controls"] = lesson.name, lambda: story.lesson_task(lesson) + controls.scenario_panel(opened)
        regions["lesson-end"] = lesson.name, lambda: story.lesson_end(lesson)
    elif preset and opened.panel:
        size = [opened.pairs().get(key) for key in read_pairs(preset.full)]
        seconds = _full_size_seconds(preset.name, opened.panel.name, settings)
        regions["lead"] = [opened.origin(), size], lambda: story.preset_head(opened, preset, seconds)
        regions["text"] = preset.name, lambda: story.preset_text(preset)
    return regions


def _changed_regions(opened: Opened, settings: Settings, shown: Any) -> dict[str, Any]:
    """Only the regions that the browser does not already show, so that a slider keeps its focus."""
    changed = {}
    for name, (basis, build) in _regions(opened, settings).items():
        mark = hashlib.sha256(json.dumps([name, basis]).encode()).hexdigest()[:12]
        if not isinstance(shown, dict) or shown.get(name) != mark:
            changed[name] = {"mark": mark, "children": plain(build())}
    return changed


def _result(opened: Opened, services: Services, ticket: Ticket, may_wait: bool) -> dict[str, Any]:
    """The first news of the result, and the job to follow unless that news is final."""
    if _mode(opened) in ("gallery", "missing"):
        return {}
    if opened.view.name == "about":
        return {"news": about_picture(opened.scenario._model).message() | {"final": True}}
    job = job_for(opened, services.settings)
    if cached := services.results.get(job.key):
        return {"news": json.loads(cached) | {"final": True}}
    news = services.manager.begin(job, ticket, FIRST_PICTURE_SECONDS if may_wait and job.quick else 0)
    return {"news": news} if news.get("final") else {"news": news, "job": job.link}


def _home(opened: Opened) -> str:
    """Where Reset leads."""
    view = {} if opened.view.name == "curves" else {"view": opened.view.name}
    return query(opened.origin() or {"model": opened.scenario.model} | view)


def answer(request: Any, services: Services) -> dict[str, Any]:
    ticket = ticket_of(request)
    services.desk.supersede(ticket)
    link, changes = request.get("link"), request.get("changes") or {}
    if not (isinstance(changes, dict) and all(isinstance(value, str) for value in changes.values())):
        raise InputError("The request is not one that this page sends; please reload.")
    opened = services.open(link)
    if changes:
        opened = edit_link(link, changes, services.store.find)
    problems = list(map(str, opened.problems))
    regions = _changed_regions(opened, services.settings, request.get("shown"))
    try:
        # New controls should not wait for a picture.
        result = _result(opened, services, ticket, may_wait=not regions)
    except InputError as refusal:
        result = {"refusal": str(refusal)}
    more = len(problems) - MOST_MESSAGES
    title = opened.lesson or opened.preset or opened.scenario._model
    return result | {
        "link": opened.link,
        "home": _home(opened),
        "title": "Gallery" if _mode(opened) == "gallery" else title.title,
        "mode": _mode(opened),
        "model": opened.scenario.model,
        "view": opened.view.name,
        "hasContactLayer": "contact_file" in opened.scenario,
        "taskDone": bool(opened.lesson and task_is_done(opened, opened.lesson)),
        "varied": opened.view.varied(),
        "values": controls.control_values(opened),
        "regions": regions,
        "problems": problems[:MOST_MESSAGES] + [f"And {more} more."] * (more > 0),
        "notes": list(opened.scenario._notes),
    }
