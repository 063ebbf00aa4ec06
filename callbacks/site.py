"""Puts the Dash app together."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from dash import Dash
from flask import Flask

from callbacks import http, parts, uploads, wiring
from callbacks.jobs.job import code_version
from callbacks.open_files import raise_open_files
from callbacks.rooms.registry import Registry
from callbacks.rooms.routes import add_room_routes
from callbacks.rooms.store import DiskRoomStore, RedisRoomStore
from callbacks.services import Services
from callbacks.settings import Settings
from layouts.shell import INDEX, RENDERER, shell


@dataclass(frozen=True)
class Site:
    dash: Dash
    services: Services


def _release(assets: Path) -> str:
    """Changes with the source of either side, so that a tab which was opened before an upgrade knows to reload."""
    scripts = b"".join(path.read_bytes() for path in sorted(assets.rglob("*.[jc]s*")))
    return hashlib.sha256(code_version().encode() + scripts).hexdigest()[:16]


def build_site(settings: Settings, assets: Path) -> Site:
    raise_open_files()
    services, release = Services(settings), _release(assets)
    room_store = RedisRoomStore(services.redis) if services.redis else DiskRoomStore(Path(settings.data_dir, "rooms"))
    rooms = Registry(room_store, services.job_store, settings)
    services.find_lent = rooms.find_layer
    # Flask would publish a folder called static in the working directory.
    server = Flask("forewarn", static_folder=None)
    # The usual level takes three times as long, for a picture that is a tenth smaller.
    server.config["COMPRESS_LEVEL"] = 1
    app = Dash(
        "forewarn",
        server=server,  # type: ignore[arg-type]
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
        meta_tags=[
            {"name": "upload-limit-mb", "content": str(settings.max_upload_mb)},
            {"name": "release", "content": release},
        ],
    )
    app.server.secret_key = services.secret
    app.layout, app.renderer = shell(), RENDERER
    app.server.add_url_rule("/_release", "release", lambda: release)
    wiring.connect(app, services, rooms, release)
    http.surround(app.server, services)
    uploads.add_routes(app.server, services)
    parts.add_route(app.server, services, rooms)
    add_room_routes(app.server, services, rooms)
    app.server.before_request(room_store.start_sweeping)
    return Site(app, services)
