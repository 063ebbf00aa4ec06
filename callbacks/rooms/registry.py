"""Starts, finds, changes and ends rooms, within the server's limits.

Every limit counts browsers, and none counts addresses, since a whole class shares one.
"""

import re
import secrets
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import NamedTuple

import msgspec

from callbacks.jobs.store import JobStore
from callbacks.rooms.state import Role, Room
from callbacks.rooms.store import RoomStore
from callbacks.settings import Settings
from sim.base.errors import InputError, quoted
from sim.networks.labelled import LabelledLayer

A_DAY = 24 * 3600
# No vowel and no Y, so no word. Of letters that look alike from the back of a room, at most one.
LETTERS = "BDHJKMNPRTWXZ"
CODE_LENGTH = 4
# For one browser: so many in so many seconds.
REQUESTS, WRONG_CODES = (100, 10), (8, 60)
# When there is no space, a room without students gives way after this long, and so does a silent student.
EMPTY_SECONDS, SILENT_SECONDS = 300, 60
_decode = msgspec.json.Decoder(Room).decode


class GoneError(InputError):
    """The browser is in no room any more."""


class TooOftenError(InputError):
    """The same request will do after a pause."""


class Seat(NamedTuple):
    """A browser in a room, as that was when it was read."""

    room: Room
    member: str

    @property
    def role(self) -> Role:
        return self.room.roles[self.member]

    @property
    def follows(self) -> bool:
        return self.role == "screen" or (self.role == "student" and not self.room.is_free)


class Registry:
    """The job store wakes the polls, on whichever machine they wait, and counts what is limited by the minute."""

    def __init__(self, store: RoomStore, job_store: JobStore, settings: Settings) -> None:
        self._store, self._job_store, self._settings = store, job_store, settings
        # The store settles races between machines. Within one, taking turns spares the second attempts.
        self._writing = threading.Lock()

    def _count(self, kind: str, member: str, limit: tuple[int, int]) -> None:
        self._job_store.join(f"{kind}:{member}", secrets.token_hex(4), limit[1])

    def _is_over(self, kind: str, member: str, limit: tuple[int, int]) -> bool:
        return self._job_store.count(f"{kind}:{member}") >= limit[0]

    def note_request(self, member: str) -> None:
        if self._is_over("requests", member, REQUESTS):
            raise TooOftenError("This browser has sent over {} requests in {} seconds.".format(*REQUESTS))
        self._count("requests", member, REQUESTS)
        self._job_store.put(f"present:{member}", "1", SILENT_SECONDS)

    def _room(self, code: str) -> Room | None:
        content = self._store.get(f"room:{code}")
        return _decode(content) if content else None

    def seat(self, code: str, member: str) -> Seat:
        return _seat(self._room(code), member)

    def change(self, code: str, edit: Callable[[Room], Iterable[str] | None]) -> Room:
        """`edit` names the students whom its change concerns, or else that is all. If it raises, nothing changes."""
        with self._writing:
            while True:
                if not (old := self._store.get(f"room:{code}")):
                    raise GoneError("The class has ended.")
                concerned = edit(room := _decode(old))
                if msgspec.json.encode(room, order="deterministic") == old:
                    return room
                room.revision += 1
                if self._store.swap(f"room:{code}", old, *_kept(room)):
                    break
        for whom in ["all"] if concerned is None else ["teachers", *concerned]:
            self._job_store.put(f"changed:{code}:{whom}", "1", 1)
        return room

    def watching(self, seat: Seat) -> AbstractContextManager[Callable[[float], None]]:
        whom = ["all", seat.member, *["teachers"] * (seat.role != "student")]
        return self._job_store.watching(*(f"changed:{seat.room.code}:{each}" for each in whom))

    def start(self, member: str) -> Seat:
        """A browser leads one room at a time, so that it cannot take them all."""
        rooms = [room for key in self._store.names() if (room := self._room(key.removeprefix("room:")))]
        if own := next((room for room in rooms if room.roles.get(member) == "teacher"), None):
            return Seat(own, member)
        if len(rooms) >= self._settings.max_rooms:
            idle = [room for room in rooms if not room.students and time.time() - room.started > EMPTY_SECONDS]
            if not idle:
                raise InputError(f"This server has as many classes as it allows ({self._settings.limit('max_rooms')}).")
            self.end(min(idle, key=lambda room: room.started))
        while True:
            code = "".join(secrets.SystemRandom().sample(LETTERS, CODE_LENGTH))
            room = Room(code, time.time(), {member: "teacher"})
            if self._store.swap(f"room:{code}", None, *_kept(room)):
                return Seat(room, member)

    def join(self, typed: str, member: str, welcome: Callable[[Room, str], object]) -> Seat:
        if self._is_over("wrong", member, WRONG_CODES):
            raise InputError("That was {} wrong codes. Wait {} seconds, and try again.".format(*WRONG_CODES))
        code = re.sub(r"[\W_]", "", typed).upper()
        if not (len(code) == CODE_LENGTH and self._room(code)):
            self._count("wrong", member, WRONG_CODES)
            raise InputError(f"No class has the code {quoted(code)}. A code is {CODE_LENGTH} letters, and lasts a day.")

        def enter(room: Room) -> list[str]:
            if member not in room.roles:
                self._make_space(room)
            room.roles.setdefault(member, "student")
            room.gone.discard(member)
            welcome(room, member)
            return []

        return Seat(self.change(code, enter), member)

    def _make_space(self, room: Room) -> None:
        if len(room.roles) <= self._settings.max_room_members:
            return
        ballots = [votes for question in room.questions.values() for votes in question.rounds]
        active = set().union(*ballots, *(each.attempts for each in room.contests.values()))
        active |= set(room.network.numbers if room.network else ())
        for member, role in room.roles.items():
            if role == "student" and member not in active and not self._job_store.get(f"present:{member}"):
                del room.roles[member]
                return room.gone.discard(member)
        raise InputError(f"The class is full ({self._settings.limit('max_room_members')}).")

    def end(self, room: Room) -> None:
        self.forget_layers(room)
        self._delete(f"room:{room.code}")
        self._job_store.put(f"changed:{room.code}:all", "1", 1)

    def _delete(self, key: str) -> None:
        while not self._store.swap(key, self._store.get(key), None, 0):
            pass

    def lend_layer(self, room: Room, layer: LabelledLayer) -> None:
        """Lets jobs find a layer of the class for as long as its room lasts, without storing it as an upload."""
        self._store.swap(f"layer:{layer.digest}", None, msgspec.json.encode(layer.to_dict()), _seconds_left(room))

    def find_layer(self, digest: str) -> LabelledLayer | None:
        content = self._store.get(f"layer:{digest}")
        return LabelledLayer.from_dict(msgspec.json.decode(content)) if content else None

    def forget_layers(self, room: Room) -> None:
        for digest in room.network.digests if room.network else ():
            self._delete(f"layer:{digest}")


def _seat(room: Room | None, member: str) -> Seat:
    if room is None:
        raise GoneError("The class has ended.")
    if member not in room.roles or member in room.gone:
        raise GoneError("This browser is no longer in the class.")
    return Seat(room, member)


def _seconds_left(room: Room) -> float:
    return room.started + A_DAY - time.time()


def _kept(room: Room) -> tuple[bytes, float]:
    return msgspec.json.encode(room, order="deterministic"), _seconds_left(room)
