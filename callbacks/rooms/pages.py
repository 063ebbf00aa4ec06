"""What being in a room does to a page: a teacher's leads the room, and the others' follow it."""

from dataclasses import replace
from functools import lru_cache

from callbacks.messages import Request
from callbacks.page_kinds import PageKind, Visit, visit
from callbacks.rooms import leading
from callbacks.rooms.registry import Registry, Seat
from callbacks.services import Services
from layouts.pictures.picture import plain
from sim.base.errors import InputError
from sim.links.lessons import side_links
from sim.links.parsing import ROOM_KEY, Opened, query, read_pairs
from sim.links.presets import CHALLENGES, LAYERS, STEPS


def _place_of(seat: Seat) -> str:
    """The projector also has the film of the class's own outbreak, and the best pick of a challenge."""
    room, is_projected = seat.room, seat.role != "student"
    if is_projected and room.at_network and room.network and room.network.stories:
        story = room.network.stories[room.network.with_care]
        return query(read_pairs(room.network.link) | story.changes | {"view": "watch", "runs": "1"})
    if is_projected and room.contest and room.contest.showings:
        people = ",".join(str(person + 1) for person in room.contest.best)
        return query(read_pairs(room.link) | {CHALLENGES[room.challenge].key: people})
    return room.link


@lru_cache(32)
def _shared_visit(link: str, step: tuple[str, int], services: Services) -> Visit:
    """A whole room asks for the same page at once, so it is built once for each step."""
    place = visit(link, {}, services)
    built = {name: (basis, plain(build()).copy) for name, (basis, build) in place.kind.regions.items()}
    return replace(place, kind=replace(place.kind, regions=built))


def _is_sealed(seat: Seat) -> bool:
    """The room is at a question whose answer this browser may not know yet."""
    question = seat.room.question
    return bool(question and question.stage != "answered" and (seat.follows or seat.role == "teacher"))


def _sealed(kind: PageKind, seat: Seat) -> PageKind:
    """Without the verdict until the experiment, which the teacher can do once the votes are shown."""
    if not (kind.lesson and kind.lesson["name"] == seat.room.lesson and _is_sealed(seat)):
        return kind
    may_try = seat.role == "teacher" and seat.room.questions[seat.room.lesson].stage == "shown"
    hidden = ["lesson-end", *["controls"] * (not may_try)]
    return replace(kind, regions={name: content for name, content in kind.regions.items() if name not in hidden})


def _links_ahead(opened: Opened) -> list[str]:
    """The lesson's experiment, and the lessons that may come next."""
    if not (opened.lesson and opened.lesson.question):
        return []
    following = STEPS[STEPS.index(opened.lesson) + 1 :] if opened.lesson in STEPS else []
    nexts = [*following[:1], *[each for each in following if each.short][:1]]
    return list(dict.fromkeys([*side_links(opened.lesson)[1:], *(each.link for each in nexts)]))


def _at_own_network(place: Visit, seat: Seat) -> Visit:
    """The browser draws it from its view of the room. Only the projector has a film."""
    network, home = seat.room.network, {ROOM_KEY: seat.room.code}
    has_film = bool(seat.role != "student" and network and network.stories)
    layers = list(LAYERS) if network and network.stage == "outbreak" else ["contacts"]
    kind = PageKind("class", "class", "Our own network", home, {}, has_film, layers * has_film)
    return replace(place, kind=kind, link=query(home), short=query(home))


def _must_follow(seat: Seat, opened: Opened) -> bool:
    room = seat.room
    if seat.role == "teacher":
        return bool(opened.lesson and opened.lesson.name == room.lesson and room.questions[room.lesson].stage == "open")
    place = read_pairs(room.link)
    is_elsewhere = any(opened.origin().get(key) != place.get(key) for key in ("lesson", "challenge", "preset"))
    return seat.follows and (is_elsewhere or room.at_network or _is_sealed(seat) or seat.role == "screen")


def visit_in_room(request: Request, seat: Seat, services: Services, rooms: Registry) -> Visit:
    own = None if ROOM_KEY in read_pairs(request.link) else visit(request.link, request.changes, services)
    if own and seat.role == "teacher":
        opened = own.opened
        seat = Seat(rooms.change(seat.room.code, lambda room: leading.lead(room, opened, request.ticket)), seat.member)
    if not own or _must_follow(seat, own.opened):
        own = _shared_visit(_place_of(seat), (seat.room.code, seat.room.step), services)
        if seat.room.at_network:
            return _at_own_network(own, seat)
    ahead = _links_ahead(own.opened) if seat.role == "teacher" else []
    return replace(own, kind=replace(_sealed(own.kind, seat), ahead=ahead))


def check_rivals_are_shown(seat: Seat | None) -> None:
    if seat and seat.role == "student" and seat.room.contest and seat.room.contest.stage != "rivals":
        raise InputError("The rivals' picks stay hidden until your teacher shows them.")
