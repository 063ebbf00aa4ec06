"""What a browser may ask of its room. Each command's fields are checked against its declaration before it runs.

Sending one twice does no harm, since a browser that has had no answer sends it again.
"""

import time
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import msgspec
from msgspec import Meta, Struct

from callbacks.jobs.job import OUTBREAKS, SCORES
from callbacks.jobs.subscriptions import POLL_SECONDS
from callbacks.messages import Ticket
from callbacks.rooms import connecting, leading, outbreaks
from callbacks.rooms.registry import Registry, Seat
from callbacks.rooms.state import HandedIn, Layer, Role, Room, Story
from callbacks.services import Services
from sim.base.errors import InputError
from sim.experiments.classroom import SETTING
from sim.links.parsing import query, read_pairs
from sim.links.presets import CHALLENGES

Name = Annotated[str, Meta(max_length=100)]
Count = Annotated[int, Meta(ge=0, le=10**6)]


class NotYetError(Exception):
    """A job is still computing. The browser asks again, which also keeps the job alive."""


@dataclass(frozen=True)
class Context:
    seat: Seat
    services: Services
    rooms: Registry

    def change(self, edit: Callable[[Room], Iterable[str] | None]) -> Room:
        return self.rooms.change(self.seat.room.code, edit)

    def computed(self, link: str, part: str, field: str) -> dict[str, Any]:
        """The job's result, as soon as it has that field."""
        services, member = self.services, self.seat.member
        job, deadline = services.job_for(services.open(link).checked(), part), time.monotonic() + POLL_SECONDS
        # A tab's requests need rising numbers, and this one has no browser to count them.
        ticket = Ticket(member, f"{member}c", int(time.time() * 1000))
        while (seconds := deadline - time.monotonic()) > 0:
            progress = services.progress_of(job, ticket, seconds)
            if progress.error:
                raise InputError(progress.error)
            if progress.picture and field in progress.picture:
                return dict(progress.picture)
            if progress.final:
                break
        raise NotYetError


class Command(Struct, tag_field="do", tag=True, forbid_unknown_fields=True):
    role: ClassVar[Role] = "teacher"

    @abstractmethod
    def run(self, context: Context) -> None: ...


class Vote(Command):
    role: ClassVar[Role] = "student"
    lesson: Name
    round: Count
    answer: Count

    def run(self, context: Context) -> None:
        context.change(lambda room: leading.vote(room, context.seat.member, self.lesson, self.round, self.answer))


class HandIn(Command):
    role: ClassVar[Role] = "student"
    challenge: Name
    people: Annotated[list[Count], Meta(max_length=50)]

    def run(self, context: Context) -> None:
        leading.contest_of(context.seat.room, self.challenge)
        challenge, people = CHALLENGES[self.challenge], sorted(set(self.people))
        if len(people) != challenge.budget:
            raise InputError(f"This challenge takes {challenge.budget} different people.")
        link = query({"challenge": self.challenge, challenge.key: ",".join(str(person + 1) for person in people)})
        attempt = HandedIn(people, context.computed(link, "", "score")["score"])
        context.change(lambda room: leading.hand_in(room, context.seat.member, self.challenge, attempt))


class SetLink(Command):
    role: ClassVar[Role] = "student"
    layer: Layer
    number: Count
    linked: bool

    def run(self, context: Context) -> None:
        context.change(
            lambda room: connecting.set_link(room, context.seat.member, self.layer, self.number, self.linked)
        )


class VoteForVaccine(Command):
    role: ClassVar[Role] = "student"
    number: Count

    def run(self, context: Context) -> None:
        context.change(lambda room: outbreaks.vote(room, context.seat.member, self.number))


class SetFree(Command):
    free: bool

    def run(self, context: Context) -> None:
        context.change(lambda room: leading.set_free(room, self.free))


class ShowVotes(Command):
    lesson: Name

    def run(self, context: Context) -> None:
        context.change(lambda room: leading.show_votes(room, self.lesson))


class AskAgain(Command):
    lesson: Name
    round: Count

    def run(self, context: Context) -> None:
        context.change(lambda room: leading.ask_again(room, self.lesson, self.round))


class ShowContest(Command):
    challenge: Name
    stage: Literal["open", "shown", "rivals"]
    showings: Count = 0

    def run(self, context: Context) -> None:
        def edit(room: Room) -> None:
            contest = leading.contest_of(room, self.challenge)
            contest.stage, contest.showings = self.stage, max(contest.showings, self.showings)

        context.change(edit)


class ShareControl(Command):
    pin: Name

    def run(self, context: Context) -> None:
        context.change(lambda room: leading.share_control(room, self.pin))


class GiveUpControl(Command):
    def run(self, context: Context) -> None:
        context.change(lambda room: leading.give_up_control(room, context.seat.member))


class End(Command):
    def run(self, context: Context) -> None:
        context.rooms.end(context.seat.room)


class OurNetwork(Command):
    afresh: bool = False

    def run(self, context: Context) -> None:
        context.change(lambda room: connecting.begin(room, self.afresh))
        if self.afresh:
            context.rooms.forget_layers(context.seat.room)


class SimulateStudents(Command):
    def run(self, context: Context) -> None:
        context.change(connecting.simulate_students)


class BreakOut(Command):
    """Closes the network, if it is still open, and prepares the outbreak with this number."""

    outbreak: Count

    def _close(self, context: Context, room: Room) -> None:
        if (network := connecting.network_at(room)).stage == "connecting":
            network.order, layers = connecting.layers_of(network)
            for layer in layers.values():
                context.rooms.lend_layer(room, layer)
            files = {f"{name}_file": layer.digest for name, layer in layers.items()}
            network.stage, network.digests = "closed", list(files.values())
            network.link = query({key: str(value) for key, value in SETTING.items()} | files)

    def run(self, context: Context) -> None:
        room = context.change(lambda room: self._close(context, room))
        link = connecting.network_at(room).link
        found = context.computed(f"{link}&seed={self.outbreak}", OUTBREAKS, "stories")

        def begin(room: Room) -> None:
            network = connecting.network_at(room)
            if network.link == link and (network.stage == "closed" or network.outbreak != self.outbreak):
                network.stories = msgspec.convert(found["stories"], list[Story])
                network.chances, network.outbreak = found["chances"], self.outbreak
                network.stage, network.with_care, network.frame = "outbreak", False, 0
                room.call()

        context.change(begin)


class ShowFrame(Command):
    frame: Count
    with_care: bool

    def run(self, context: Context) -> None:
        context.change(lambda room: outbreaks.show_frame(room, self.frame, self.with_care))


class Understand(Command):
    stage: Literal["chances", "vaccines"]

    def run(self, context: Context) -> None:
        context.change(lambda room: outbreaks.go_to(room, self.stage))


class ScoreVaccines(Command):
    def run(self, context: Context) -> None:
        def elect(room: Room) -> None:
            if (network := connecting.network_at(room, "vaccines", "scored")).stage == "vaccines":
                network.stage, network.vaccinated, network.scores = "scored", outbreaks.elected(network), {}

        network = connecting.network_at(context.change(elect))
        picks = ",".join(map(connecting.label_of, network.vaccinated))
        pairs = read_pairs(network.link) | {"beta": network.stories[0].changes["beta"], "immune": picks}
        scores = {each["name"]: each["score"] for each in context.computed(query(pairs), SCORES, "scores")["scores"]}

        def keep(room: Room) -> None:
            if (now := connecting.network_at(room, "scored")).vaccinated == network.vaccinated:
                now.scores = scores

        context.change(keep)


class KeepNetwork(Command):
    """Stores the layers as uploads, and takes the room to them in Explore."""

    def run(self, context: Context) -> None:
        services, network = context.services, connecting.network_at(context.seat.room, *outbreaks.STAGES)
        pairs = read_pairs(network.link) | {"beta": network.stories[0].changes["beta"], "gamma": "0.3"}
        opened = services.open(query(pairs)).checked()
        for layer in opened.scenario.files:
            services.store.keep(layer)

        def explore(room: Room) -> None:
            room.link, room.lesson, room.challenge, room.at_network = opened.link, "", "", False
            room.call()

        context.change(explore)


_COMMANDS = {command.__name__: command for command in Command.__subclasses__()}


def carry_out(sent: dict[str, Any], context: Context) -> None:
    try:
        command = msgspec.convert(sent, _COMMANDS[sent["do"]])
    except (KeyError, TypeError, msgspec.ValidationError):
        raise InputError("The request is not one that this page sends; please reload.") from None
    if context.seat.role != command.role:
        raise PermissionError(f"Only a {command.role} can do that.")
    command.run(context)
