"""A room's routes, over plain HTTP. Every answer is the browser's whole view of its room.

Two cookies say who asks: a secret that only the server reads, and the room's code, which tells the page's scripts that
there is a room to ask about.
"""

import hashlib
import re
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

import flask
import orjson

from callbacks.messages import FOREIGN
from callbacks.open_files import threads_and_connections
from callbacks.rooms import connecting
from callbacks.rooms.commands import Context, NotYetError, carry_out
from callbacks.rooms.registry import A_DAY, GoneError, Registry, Seat, TooOftenError
from callbacks.rooms.results import results_csv
from callbacks.rooms.state import Room
from callbacks.rooms.views import View, view_of
from callbacks.services import Services
from sim.base.errors import InputError

SECRET_COOKIE, CODE_COOKIE = "forewarn_member", "forewarn_room"
# A poll waits this long for a change. School proxies give up on a silent request after half a minute.
HOLD_SECONDS = 20
# A poll that finds no thread to wait on is answered at once, and its browser pauses for this long.
BUSY_PAUSE_SECONDS = 1.5


def _member(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()[:20]


def _secret() -> str | None:
    secret = flask.request.cookies.get(SECRET_COOKIE, "")
    return secret if re.fullmatch("[0-9a-f]{32}", secret) else None


def _seat(rooms: Registry) -> Seat:
    code, secret = flask.request.cookies.get(CODE_COOKIE, ""), _secret()
    if not (secret and re.fullmatch("[A-Z]{4}", code)):
        raise GoneError("This browser is in no class. Joining one needs cookies.")
    return rooms.seat(code, _member(secret))


def seat_if_any(rooms: Registry) -> Seat | None:
    try:
        return _seat(rooms)
    except GoneError:
        return None


def _sent() -> dict[str, Any]:
    """Only JSON, which another site's form cannot send."""
    if not isinstance(sent := flask.request.get_json(silent=True), dict):
        raise InputError(FOREIGN)
    return sent


def _json(content: View, status: int = 200) -> flask.Response:
    return flask.Response(orjson.dumps(content), status, {"Cache-Control": "no-store"}, mimetype="application/json")


def add_room_routes(server: flask.Flask, services: Services, rooms: Registry) -> None:
    prefix = services.settings.url_prefix
    routes = flask.Blueprint("rooms", __name__, url_prefix="/_room")
    # Waiting polls get a quarter of the threads, so that the simulations always have theirs.
    waiting = threading.Semaphore(threads_and_connections()[0] // 4)

    def seated() -> Seat:
        seat = _seat(rooms)
        rooms.note_request(seat.member)
        return seat

    def admitted(enter: Callable[[str], Seat]) -> flask.Response:
        secret = _secret() or secrets.token_hex(16)

        @flask.after_this_request
        def remember(response: flask.Response) -> flask.Response:
            """Also after a wrong code, so that those can be counted."""
            response.set_cookie(SECRET_COOKIE, secret, 2 * A_DAY, path=prefix, httponly=True, samesite="Lax")
            return response

        rooms.note_request(_member(secret))
        seat = enter(_member(secret))
        response = _json(view_of(seat))
        response.set_cookie(CODE_COOKIE, seat.room.code, A_DAY, path=prefix, samesite="Lax")
        return response

    @routes.post("/start")
    def start() -> flask.Response:
        _sent()
        return admitted(rooms.start)

    @routes.post("/join")
    def join() -> flask.Response:
        code = str(_sent().get("code"))[:40]
        return admitted(lambda member: rooms.join(code, member, connecting.welcome))

    @routes.post("/leave")
    def leave() -> flask.Response:
        _sent()
        seat = seated()
        if seat.role == "teacher":
            raise InputError("End the class, or give up control first.")

        def go(room: Room) -> None:
            room.gone.add(seat.member)
            connecting.withdraw(room, seat.member)

        rooms.change(seat.room.code, go)
        raise GoneError("You have left the class.")

    @routes.post("/poll")
    def poll() -> flask.Response:
        """Answers once the view differs from the one with the mark that was sent."""
        mark, seat, deadline = _sent().get("mark"), seated(), time.monotonic() + HOLD_SECONDS
        if (view := view_of(seat))["mark"] != mark:
            return _json(view)
        if not waiting.acquire(blocking=False):
            return _json(view | {"pause": BUSY_PAUSE_SECONDS})
        try:
            with rooms.watching(seat) as wait:
                while (view := view_of(_seat(rooms)))["mark"] == mark and time.monotonic() < deadline:
                    wait(max(0, deadline - time.monotonic()))
            return _json(view)
        finally:
            waiting.release()

    @routes.post("/do")
    def do() -> flask.Response:
        carry_out(_sent(), Context(seated(), services, rooms))
        return _json(view_of(_seat(rooms)))

    @routes.get("/results.csv")
    def results() -> flask.Response:
        if (seat := seated()).role != "teacher":
            raise PermissionError("Only a teacher can do that.")
        headers = {"Content-Disposition": f"attachment; filename=forewarn-class-{seat.room.code}.csv"}
        return flask.Response(results_csv(seat.room), 200, headers | {"Cache-Control": "no-store"}, mimetype="text/csv")

    @routes.errorhandler(GoneError)
    def gone(error: GoneError) -> flask.Response:
        response = _json({"error": str(error)}, 410)
        response.delete_cookie(CODE_COOKIE, path=prefix)
        return response

    routes.register_error_handler(NotYetError, lambda error: _json({}, 202))
    routes.register_error_handler(PermissionError, lambda error: _json({"error": str(error)}, 403))
    routes.register_error_handler(TooOftenError, lambda error: _json({"error": str(error)}, 429))
    server.register_blueprint(routes)
