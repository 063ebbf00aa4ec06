"""How a room follows its teacher, votes on a lesson's question, and plays a challenge.

Each function changes the room in place. One that concerns only some students names them.
"""

import hashlib

from callbacks.messages import Ticket
from callbacks.rooms.state import Competition, HandedIn, Question, Room
from sim.base.errors import InputError
from sim.links.lessons import options_reached
from sim.links.parsing import Opened, query, read_pairs
from sim.links.presets import RECAP
from sim.links.view import READING_VIEWS

MOST_ROUNDS, MOST_TEACHERS = 5, 4


def lead(room: Room, opened: Opened, ticket: Ticket) -> list[str] | None:
    """The room goes where a teacher's page has gone, unless that is the gallery or a sheet with the answers."""
    is_overtaken = room.led_by[0] == ticket.tab and room.led_by[1] > ticket.number
    if is_overtaken or (opened.view.name in READING_VIEWS and opened.lesson is not RECAP and room.link):
        return []
    lesson = opened.lesson if opened.lesson and opened.lesson.question else None
    # The teacher's own picks are no part of a challenge.
    link = query(opened.origin()) if opened.challenge else opened.link
    if opened.view.name == "answers":
        link = "v=1"
    if lesson:
        new = Question(lesson.title, list(lesson.answers), lesson.right, [{}])
        question = room.questions.setdefault(lesson.name, new)
        if question.stage == "open":
            link = query(opened.origin())
        elif reached := options_reached(lesson, opened.scenario):
            question.tried = sorted({*question.tried, *reached})
            question.stage = "answered" if len(question.tried) >= len(lesson.doing) else question.stage
    if opened.challenge:
        room.contests.setdefault(opened.challenge.name, Competition())
    if link != room.link or room.at_network:
        room.link, room.at_network, room.step, room.led_by = link, False, room.step + 1, (ticket.tab, ticket.number)
    room.lesson, room.challenge = lesson.name if lesson else "", opened.challenge.name if opened.challenge else ""
    return None


def set_free(room: Room, is_free: bool) -> None:
    room.is_free = is_free
    if not is_free:
        room.call()


def _question(room: Room, lesson: str) -> Question:
    if lesson not in room.questions:
        raise InputError("The class has not been asked that question.")
    return room.questions[lesson]


def vote(room: Room, member: str, lesson: str, round_: int, answer: int) -> list[str]:
    """A vote can be changed until the votes are shown. One that a bad connection has held up still counts then."""
    question = _question(room, lesson)
    if not 0 <= answer < len(question.answers):
        raise InputError("The question has no such answer.")
    if not 0 <= round_ < len(question.rounds):
        raise InputError("The question has no such round.")
    votes = question.rounds[round_]
    if votes.get(member) != answer:
        is_last = round_ == len(question.rounds) - 1
        if not is_last or question.stage == "answered" or (question.stage == "shown" and member in votes):
            raise InputError("That round of voting is over.")
        votes[member] = answer
    return [member] if question.stage == "open" else room.students


def show_votes(room: Room, lesson: str) -> None:
    question = _question(room, lesson)
    question.stage = "shown" if question.stage == "open" else question.stage
    room.call()


def ask_again(room: Room, lesson: str, round_: int) -> None:
    """`round_` is the one that has ended, so that a press which arrives twice opens only one."""
    question = _question(room, lesson)
    if round_ != len(question.rounds) - 1:
        return
    if len(question.rounds) == MOST_ROUNDS:
        raise InputError(f"A question can be asked {MOST_ROUNDS} times.")
    question.rounds.append({})
    question.stage, question.tried = "open", []
    if room.lesson == lesson:
        room.link = query({"lesson": read_pairs(room.link)["lesson"]})
    room.call()


def contest_of(room: Room, challenge: str) -> Competition:
    if challenge not in room.contests:
        raise InputError("The class has not been set that challenge.")
    return room.contests[challenge]


def hand_in(room: Room, member: str, challenge: str, attempt: HandedIn) -> list[str]:
    """A student's best counts. Once the scores are shown, only a first pick does, and after the best pick none."""
    contest = contest_of(room, challenge)
    earlier = contest.attempts.get(member)
    is_open = contest.stage == "open" or (contest.stage == "shown" and not (earlier or contest.showings))
    if is_open and (earlier is None or attempt.score > earlier.score):
        contest.attempts[member] = attempt
    return [member] if contest.stage == "open" else room.students


def pin_of(room: Room, member: str) -> str:
    """Names a device to the teacher, who types it. Whoever else sees it can do nothing with it."""
    return f"{int(hashlib.sha256(f'{room.started} {member}'.encode()).hexdigest(), 16) % 10**6:06}"


def share_control(room: Room, pin: str) -> None:
    digits = "".join(filter(str.isdecimal, pin))
    found = [member for member in room.roles if member not in room.gone and pin_of(room, member) == digits]
    if len(found) != 1:
        raise InputError("No device in this class shows that number. Join with the other device first.")
    if list(room.roles.values()).count("teacher") >= MOST_TEACHERS:
        raise InputError(f"At most {MOST_TEACHERS} devices can control a class.")
    room.roles[found[0]] = "teacher"
    room.call()


def give_up_control(room: Room, member: str) -> None:
    if list(room.roles.values()).count("teacher") == 1:
        raise InputError("Give control to another device first.")
    room.roles[member] = "screen"
    room.call()
