"""What each browser may know of its room. assets/modules/room.d.ts is the browser's side of it.

Nothing reaches a student but through `view_of`. A student's view does not change with the others' votes and picks
until the teacher shows them, so those wake no phone.
"""

import hashlib
from collections import Counter
from statistics import fmean
from typing import Any

import orjson

from callbacks.rooms import connecting, outbreaks
from callbacks.rooms.leading import pin_of
from callbacks.rooms.registry import Seat
from callbacks.rooms.state import Competition, Network, Question

View = dict[str, Any]


def counts(question: Question) -> list[list[int]]:
    return [[list(votes.values()).count(i) for i in range(len(question.answers))] for votes in question.rounds]


def _question(seat: Seat, question: Question) -> View:
    votes = question.rounds[-1]
    view: View = {"lesson": seat.room.lesson, "round": len(question.rounds) - 1, "stage": question.stage}
    view["tried"] = question.tried
    view |= {"mine": votes.get(seat.member)} if seat.role == "student" else {"answered": len(votes)}
    if question.stage != "open":
        view |= {"answers": question.answers, "counts": counts(question)[-2:]}
    if question.stage == "answered":
        view["right"] = question.right
    return view


def _contest(seat: Seat, contest: Competition) -> View:
    attempts, view = list(contest.attempts.values()), View(challenge=seat.room.challenge, stage=contest.stage)
    if seat.role == "student":
        if own := contest.attempts.get(seat.member):
            view["mine"] = own.score
            if contest.stage != "open":
                view |= {"place": 1 + sum(each.score > own.score for each in attempts), "handedIn": len(attempts)}
        return view
    view["handedIn"] = len(attempts)
    if contest.stage != "open" and attempts:
        chosen = Counter(person for each in attempts for person in each.people)
        view |= {"scores": sorted(each.score for each in attempts), "chosen": sorted(chosen.items())}
    return view | {"showings": contest.showings}


def _person(seat: Seat, network: Network) -> View:
    """A late joiner has no number, and watches."""
    view: View = {"stage": network.stage}
    if network.stage == "outbreak":
        view |= {"frame": network.frame, "withCare": network.with_care}
    if network.stage == "scored":
        view["scores"] = network.scores
    if (number := network.numbers.get(seat.member)) is None:
        return view

    def named(other: int) -> View:
        return {"number": other, "name": outbreaks.name_of(network, other)}

    links = {layer: list(map(named, connecting.neighbours(network, layer, number))) for layer in connecting.LAYERS}
    view |= {"number": number, "links": links}
    if network.stage == "outbreak":
        view["state"], view["lines"] = outbreaks.story_of(network, number)
    elif network.stage == "chances":
        view["lines"] = outbreaks.chance_of(network, number)
    elif network.stage == "vaccines":
        contacts = connecting.degrees(network, "contact")
        view["candidates"] = [
            named(each) | {"contacts": contacts[each]} for each in outbreaks.candidates(network, number)
        ]
        view |= {"mine": network.ballots.get(seat.member), "vaccines": outbreaks.vaccine_count(network)}
    elif network.stage == "scored" and network.order.index(number) in network.vaccinated:
        view |= {"state": "vaccinated", "lines": ["The class has given you a vaccine."]}
    return view


def _whole_network(network: Network) -> View:
    """For the projector, so it has no numbers."""
    view: View = {"stage": network.stage, "people": len(network.numbers), "simulated": len(network.simulated)}
    if network.stage == "connecting":
        # An order that stays as people come and go, and says nothing of who came when.
        members = sorted(network.numbers)
        place = {network.numbers[member]: index for index, member in enumerate(members)}
        edges = {layer: sorted((place[a], place[b]) for a, b in pairs) for layer, pairs in network.links.items()}
        unlinked = {layer: len(place) - len(connecting.degrees(network, layer)) for layer in connecting.LAYERS}
        keys = [hashlib.sha256(member.encode()).hexdigest()[:8] for member in members]
        return view | {"keys": keys, "edges": edges, "unlinked": unlinked}
    if network.stage == "closed":
        return view
    view |= {"outbreak": network.outbreak, "withCare": network.with_care}
    if network.stage == "outbreak":
        view |= {"frame": network.frame, "lastFrame": outbreaks.last_frame(network)}
        return view | {"spared": outbreaks.spared(network) if network.with_care else []}
    view |= {"chances": network.chances, "meanChance": fmean(network.chances), "voted": len(network.ballots)}
    view["vaccines"] = outbreaks.vaccine_count(network)
    return view | ({"vaccinated": network.vaccinated, "scores": network.scores} if network.stage == "scored" else {})


def view_of(seat: Seat) -> View:
    room, is_student = seat.room, seat.role == "student"
    view: View = {"code": room.code, "role": seat.role, "step": room.step, "isFree": room.is_free}
    if seat.role != "teacher":
        view["pin"] = pin_of(room, seat.member)
    if not is_student:
        teachers = list(room.roles.values()).count("teacher")
        view |= {"heads": len(room.students), "ledBy": room.led_by[0], "teachers": teachers}
    if room.question:
        view["question"] = _question(seat, room.question)
    if room.contest:
        view["contest"] = _contest(seat, room.contest)
    if room.at_network and room.network:
        view["network"] = _person(seat, room.network) if is_student else _whole_network(room.network)
    return view | {"mark": hashlib.sha256(orjson.dumps(view)).hexdigest()[:16], "revision": room.revision}
