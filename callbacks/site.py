"""Puts the Dash app together."""

from dataclasses import dataclass
from pathlib import Path

from dash import Dash
from flask import Flask

from callbacks import http, previews, uploads, wiring
from callbacks.open_files import raise_open_files
from callbacks.services import Services
from callbacks.settings import Settings
from layouts.shell import INDEX, shell


@dataclass(frozen=True)
class Site:
    dash: Dash
    services: Services


def build_site(settings: Settings, assets: Path) -> Site:
    raise_open_files()
    services = Services(settings)
    app = Dash(
        "forewarn",
        # Flask would publish a folder called static in the working directory.
        server=Flask("forewarn", static_folder=None),  # type: ignore[arg-type]
        title="Forewarn",
        description="See how news of a disease changes its spread.",
        update_title=None,
        index_string=INDEX,
        assets_folder=str(assets),
        # Dash would load each as a plain script. The page loads main.js, which imports the rest.
        assets_path_ignore=["modules"],
        routes_pathname_prefix="/",
        requests_pathname_prefix=settings.url_prefix,
        compress=True,
        shared_storage=None,
        add_log_handler=False,
        background_callback_manager=services.manager,
        meta_tags=[{"name": "upload-limit-mb", "content": str(settings.max_upload_mb)}],
    )
    app.server.secret_key = services.secret
    app.layout = shell()
    wiring.connect(app, services)
    http.surround(app.server, services)
    uploads.add_routes(app.server, services)
    previews.add_route(app.server, services)
    return Site(app, services)
