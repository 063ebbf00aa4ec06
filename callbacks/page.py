"""The normal callback: from a link and a user's changes to the controls, and a cached picture or a job."""

import hashlib
import json

from callbacks.jobs.job import UNREFINED
from callbacks.messages import Page, Progress, Region, Request, Ticket
from callbacks.page_kinds import REGIONS, PageKind, visit
from callbacks.rooms.pages import visit_in_room
from callbacks.rooms.registry import Registry
from callbacks.rooms.routes import seat_if_any
from callbacks.services import Services
from layouts.about import about_picture
from layouts.pictures.picture import plain
from sim.base.errors import InputError
from sim.links.parsing import Opened, query
from sim.links.presets import LAYERS
from sim.links.view import THEORY

MOST_MESSAGES = 5
# An answer without a picture costs two more requests, just when the server is busiest.
FIRST_PICTURE_SECONDS = 1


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
        # Waiting for a curve that is not drawn would cost each student of a class two more requests.
        display = page["lesson"] and page["lesson"]["display"]
        is_unrefined = display and THEORY not in display["curves"]
        job = services.job_for(opened, UNREFINED if is_unrefined else "")
        # New controls should not wait for a picture.
        progress = services.progress_of(job, ticket, FIRST_PICTURE_SECONDS if job.quick and not page["regions"] else 0)
        if not progress.final:
            page["job"] = job.link
    page["progress"] = progress.to_json(ticket.number)


def answer(request: Request, services: Services, rooms: Registry, release: str) -> Page:
    services.subscriptions.supersede(request.ticket)
    seat = seat_if_any(rooms)
    found = visit_in_room(request, seat, services, rooms) if seat else visit(request.link, request.changes, services)
    opened, kind = found.opened, found.kind
    problems, scenario = list(map(str, opened.problems)), opened.scenario
    more = len(problems) - MOST_MESSAGES
    page = Page(
        number=request.ticket.number,
        release=release,
        link=found.link,
        short=found.short,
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
        ahead=list(kind.ahead),
    )
    if kind.has_result:
        try:
            _add_result(page, opened, services, request.ticket)
        except InputError as refusal:
            page["refusal"] = str(refusal)
    return page
