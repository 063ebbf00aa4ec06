import time

import pytest

from callbacks.jobs.store import MemoryJobStore
from callbacks.rooms import registry
from callbacks.rooms.registry import GoneError, Registry
from callbacks.rooms.store import DiskRoomStore
from callbacks.settings import Settings
from sim.base.errors import InputError
from sim.networks.labelled import LabelledLayer


def rooms_in(folder, **settings):
    return Registry(DiskRoomStore(folder), MemoryJobStore(), Settings(**settings))


def join(rooms, code, member):
    rooms.note_request(member)
    return rooms.join(code, member, lambda room, member: None)


def test_codes_have_no_vowel_and_are_read_however_they_are_typed(tmp_path):
    rooms = rooms_in(tmp_path)
    codes = [rooms.start(f"teacher {n}").room.code for n in range(20)]
    assert len(set(codes)) == 20
    assert not set("".join(codes)) & set("AEIOUYLQ01")
    assert join(rooms, f" {'-'.join(codes[0].lower())}.", "student").room.code == codes[0]


def test_the_limits_name_their_settings(tmp_path):
    rooms = rooms_in(tmp_path, max_rooms=1, max_room_members=2)
    code = rooms.start("teacher").room.code
    assert rooms.start("teacher").room.code == code
    with pytest.raises(InputError, match="FOREWARN_MAX_ROOMS is 1"):
        rooms.start("another")
    for member in "a", "b", "a":
        join(rooms, code, member)
    with pytest.raises(InputError, match="FOREWARN_MAX_ROOM_MEMBERS is 2"):
        join(rooms, code, "c")


def test_a_silent_member_who_did_nothing_gives_way_in_a_full_room(tmp_path):
    code = (rooms := rooms_in(tmp_path, max_room_members=1)).start("teacher").room.code
    rooms.join(code, "silent", lambda room, member: None)
    assert join(rooms, code, "present").room.students == ["present"]


def test_a_room_outlives_a_restart_but_not_its_day(tmp_path, monkeypatch):
    room = (rooms := rooms_in(tmp_path)).start("teacher").room
    rooms.lend_layer(room, layer := LabelledLayer.build(["a", "b"], [(0, 1)]))
    restarted = rooms_in(tmp_path)
    assert (restarted.seat(room.code, "teacher").role, restarted.find_layer(layer.digest)) == ("teacher", layer)
    monkeypatch.setattr(time, "time", lambda: room.started + registry.A_DAY + 1)
    assert restarted.find_layer(layer.digest) is None
    with pytest.raises(GoneError):
        restarted.seat(room.code, "teacher")
