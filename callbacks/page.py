"""The normal callback: from a link and a user's changes to the controls, and a cached picture or a job."""

import hashlib
import json
from dataclasses import replace

from callbacks.messages import Page, Progress, Region, Request, Ticket
from callbacks.page_kinds import REGIONS, PageKind, kind_of
from callbacks.services import Services
from layouts.about import about_picture
from layouts.pictures.picture import plain
from sim.base.errors import InputError
from sim.links.courses import expanded
from sim.links.opening import Opened, edit_link, open_link, query, read_pairs
from sim.links.presets import LAYERS
from sim.links.shortening import short_link

MOST_MESSAGES = 5
FIRST_PICTURE_SECONDS = 0.25


def _changed_regions(kind: PageKind, shown: dict[str, str]) -> dict[str, Region]:
    """Only the regions that the browser does not already show, so that a slider keeps its focus."""
    changed = {}
    for name in REGIONS:
        basis, build = kind.regions.get(name, (None, list))
        mark = hashlib.sha256(json.dumps([name, basis]).encode()).hexdigest()[:12]
        if shown.get(name) != mark:
            changed[name] = Region(mark=mark, children=plain(build()))
    return changed


def _add_result(page: Page, opened: Opened, services: Services, ticket: Ticket) -> None:
    if opened.view.name == "about":
        progress = Progress(about_picture(opened.scenario.model).message(), final=True)
    else:
        job = services.job_for(opened)
        # New controls should not wait for a picture.
        progress = services.progress_of(job, ticket, FIRST_PICTURE_SECONDS if job.quick and not page["regions"] else 0)
        if not progress.final:
            page["job"] = job.link
    page["progress"] = progress.to_json(ticket.number)


def _open(request: Request, services: Services) -> tuple[Opened, str]:
    """Also gives the shortest link to the same page."""
    (link, entry), find = expanded(request.link, services.settings.courses_dir), services.store.find
    opened = edit_link(link, request.changes, find) if request.changes else open_link(link, find)
    if entry is None or read_pairs(entry.link)["model"] != opened.scenario.model.key:
        return opened, short_link(opened, find)
    entered = replace(opened, lesson=entry) if entry.question else replace(opened, exhibit=entry)
    return entered, query(entered.origin()) if open_link(entry.link, find).link == opened.link else entered.link


def answer(request: Request, services: Services, release: str) -> Page:
    services.subscriptions.supersede(request.ticket)
    opened, short = _open(request, services)
    problems, kind, scenario = list(map(str, opened.problems)), kind_of(opened, services), opened.scenario
    more = len(problems) - MOST_MESSAGES
    page = Page(
        number=request.ticket.number,
        release=release,
        link=opened.link,
        short=short,
        home=query(kind.home),
        title=kind.title,
        mode=kind.mode,
        section=kind.section,
        model=scenario.model.key,
        view=opened.view.name,
        hasContactLayer="contact_file" in scenario,
        lesson=kind.lesson,
        challenge=kind.challenge,
        layers=[shown for name, shown in LAYERS.items() if name in kind.layers],
        varied=opened.view.varied(),
        values={"model": scenario.model.key}
        | {key: each.write(scenario[key]) for key, each in scenario.acting.items()}
        | opened.view.pairs(),
        regions=_changed_regions(kind, request.shown),
        problems=problems[:MOST_MESSAGES] + [f"And {more} more."] * (more > 0),
        notes=list(scenario.notes),
    )
    if kind.has_result:
        try:
            _add_result(page, opened, services, request.ticket)
        except InputError as refusal:
            page["refusal"] = str(refusal)
    return page
