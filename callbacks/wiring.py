"""Connects the stores of the page to the server. The scripts in assets/ do the rest."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output

from callbacks import page, parts
from callbacks.jobs.managers import request_of
from callbacks.jobs.runner import JobContext
from callbacks.messages import FOREIGN, Drawing, Failure, Page, number_of
from callbacks.rooms.registry import Registry
from callbacks.services import Services
from layouts.dialogs import qr_code
from sim.base.errors import InputError
from sim.links.snippets import python_for

# The server holds a poll until there is progress, so the browser need hardly wait between two.
POLL_INTERVAL_MS = 10


def connect(app: Dash, services: Services, rooms: Registry, release: str) -> None:
    @app.callback(Output("page", "data"), Input("request", "data"), prevent_initial_call=True)
    def open_page(sent: object) -> Page | Failure:
        try:
            return page.answer(request_of(sent), services, rooms, release)
        except InputError as refusal:
            return Failure(number=number_of(sent), failure=str(refusal))

    @app.callback(
        Output("job-result", "data"),
        Input("job", "data"),
        background=True,
        manager=services.manager,
        interval=POLL_INTERVAL_MS,
        progress=[Output("job-progress", "data")],
        cancel=[Input("job-cancel", "data")],
        prevent_initial_call=True,
    )
    def run_job(context: JobContext, link: str) -> Drawing:
        """The manager has checked the request, and passes a context where Dash would pass `set_progress`."""
        return parts.draw(context, services.job_at(link), services)

    @app.callback(
        Output("qr", "children"),
        Output("python", "children"),
        Input("share-request", "data"),
        prevent_initial_call=True,
    )
    def share(request: Any) -> tuple[Any, str]:
        address = request.get("address") if isinstance(request, dict) else None
        try:
            if not isinstance(address, str):
                raise InputError(FOREIGN)
            code = python_for(services.open(address).checked())
        except InputError as refusal:
            code = f"# {refusal}"
        return qr_code(str(address)), code

    app.clientside_callback(ClientsideFunction("forewarn", "start"), Input("site", "id"))
    for function, source in [
        ("showPage", Input("page", "data")),
        ("showProgress", Input("job-progress", "data")),
        ("showProgress", Input("job-result", "data")),
    ]:
        app.clientside_callback(ClientsideFunction("forewarn", function), source, prevent_initial_call=True)
