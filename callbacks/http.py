"""What surrounds every request: limits, health, the browser's cookie, caching and the URL prefix."""

import gzip
import io
import secrets
import threading
from collections.abc import Callable
from typing import Any

import flask

from callbacks.jobs.managers import BROWSER_COOKIE
from callbacks.services import Services
from layouts.dialogs import MAX_QR_LENGTH, qr_image
from sim.base.errors import InputError

_STATIC = "/_dash-component-suites/", "/assets/"
_A_YEAR = 365 * 24 * 3600


def _without_prefix(application: Callable, prefix: str) -> Callable:
    """Serves with and without the prefix, since some proxies strip it and some do not."""

    def strip(environ: dict[str, Any], start_response: Callable) -> Any:
        path = environ["PATH_INFO"]
        if path == prefix.rstrip("/"):
            target = prefix + ("?" + environ["QUERY_STRING"] if environ.get("QUERY_STRING") else "")
            return flask.redirect(target)(environ, start_response)
        if path.startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return application(environ, start_response)

    return strip


def _compress_once(response: flask.Response, packed: dict[int, bytes], lock: threading.Lock) -> None:
    """Plotly's script takes a tenth of a second to compress, and a whole class asks for it at once."""
    response.direct_passthrough = False
    content = response.get_data()
    with lock:
        if (key := hash(content)) not in packed:
            packed[key] = gzip.compress(content, 6)
    response.set_data(packed[key])
    response.headers["Content-Encoding"] = "gzip"
    response.vary.add("Accept-Encoding")


def surround(server: flask.Flask, services: Services) -> None:
    settings = services.settings
    packed: dict[int, bytes] = {}
    packing = threading.Lock()
    if settings.url_prefix != "/":
        server.wsgi_app = _without_prefix(server.wsgi_app, settings.url_prefix)  # type: ignore[method-assign]

    def is_upload() -> bool:
        return flask.request.path.startswith("/_upload/")

    @server.before_request
    def prepare() -> None:
        services.start()
        # Two files, or a scenario with two layers, and the form around them.
        limit = (2 * settings.max_upload_mb + 1) * 2**20 if is_upload() else settings.max_request_kb * 2**10
        flask.request.max_content_length = limit
        if (flask.request.content_length or 0) > limit:
            flask.abort(413)

    @server.after_request
    def finish(response: flask.Response) -> flask.Response:
        request = flask.request
        response.headers["X-Content-Type-Options"] = "nosniff"
        if request.path.startswith(_STATIC) and response.status_code == 200:
            if "m" in request.args:
                response.headers["Cache-Control"] = f"public, max-age={_A_YEAR}"
            if "gzip" in request.accept_encodings:
                _compress_once(response, packed, packing)
        elif request.path == "/" and BROWSER_COOKIE not in request.cookies:
            # Tells browsers apart for a fair queue, as a class shares one address. It identifies nobody.
            response.set_cookie(
                BROWSER_COOKIE, secrets.token_hex(8), httponly=True, samesite="Lax", path=settings.url_prefix
            )
        return response

    @server.errorhandler(413)
    def too_large(error: Exception) -> tuple[flask.Response, int]:
        limit = settings.limit("max_upload_mb" if is_upload() else "max_request_kb")
        return flask.jsonify(error=f"The request is too large ({limit})."), 413

    @server.errorhandler(InputError)
    def refuse(error: InputError) -> tuple[flask.Response, int]:
        return flask.jsonify(error=str(error)), 400

    @server.get("/_qr")
    def qr() -> flask.Response:
        address, image = flask.request.args.get("address", ""), io.BytesIO()
        if not 0 < len(address.encode()) <= MAX_QR_LENGTH:
            raise InputError(f"A QR code needs an address of at most {MAX_QR_LENGTH:,} bytes.")
        qr_image(address).save(image, kind="svg", light="#fff", omitsize=True)
        return flask.Response(image.getvalue(), mimetype="image/svg+xml")

    @server.get("/healthz")
    def health() -> flask.Response:
        trouble = services.trouble()
        return flask.Response(
            f"not ready: {trouble}\n" if trouble else "ok\n", 503 if trouble else 200, mimetype="text/plain"
        )
