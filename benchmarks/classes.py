"""A live class under load: how soon the room follows its teacher, and whether all that it hands in counts."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import requests

from benchmarks.report import verdict
from benchmarks.tally import IN_BUDGET, MEMORY_MB, NO_FAULT, Tally, measured, percentile, together
from callbacks.jobs.job import UNREFINED
from tests.harness.client import Message, idle_connections
from tests.harness.members import Member
from tests.harness.server import Server

STUDENTS, PICKS, FRAMES = 200, 60, 10
LESSONS = "threshold", "awareness", "slow-news"
COUNTS_ONCE = "every vote counts once"
# What a class takes over a question, and over a step of its outbreak.
THINKING_SECONDS, STEP_SECONDS = 10, 3
# As in assets/modules/room.js: the least time between two of a browser's polls.
PROJECTOR_SECONDS = 0.2


def _row(name: str, seconds: list[float], tally: Tally, *targets: tuple[str, bool]) -> list[str]:
    for error, count in Counter(tally.errors).items():
        print(f"{count} × {error}")
    targets += (IN_BUDGET, tally.memory <= MEMORY_MB * 2**20), (NO_FAULT, not (tally.errors or tally.hung))
    times = "/".join(f"{percentile(seconds, share):.2f}" for share in (50, 95, 100))
    return [name, times, f"{tally.memory / 1e9:.2f} GB", "; ".join(verdict(*target) for target in targets)]


@contextmanager
def _room(server: Server, count: int, tally: Tally, react: Callable[[int, Member], None]) -> Iterator[Member]:
    """Gives the teacher, while that many students poll. Each reacts to every view that it gets."""
    teacher = Member(server.url)
    code = teacher.start_class()
    students = [Member(server.url).join(code) for _ in range(count)]

    def attend(index: int) -> None:
        with idle_connections(server.url, 4):
            try:
                while True:
                    react(index, students[index])
                    students[index].wait()
            except (requests.RequestException, AssertionError) as error:
                is_over = getattr(getattr(error, "response", None), "status_code", 0) == 410
                tally.errors += [] if is_over else [repr(error)[:200]]

    with ThreadPoolExecutor(count) as pool:
        attending = [pool.submit(attend, index) for index in range(count)]
        time.sleep(3)
        try:
            yield teacher
        finally:
            teacher.attempt("End")
        for future in attending:
            future.result()


def _lead(teacher: Member, link: str) -> None:
    """With what the teacher's page asks for ahead."""
    ahead = teacher.ask(link)["ahead"]
    teacher.result()
    for each in ahead:
        list(teacher.preview(UNREFINED, each))


def _lessons(server: Server) -> Iterator[list[str]]:
    led: dict[str, float] = {}
    seen: dict[tuple[int, str], float] = {}
    drawn: dict[tuple[int, str], float] = {}

    def react(index: int, student: Member) -> None:
        lesson = student.view.get("question", {}).get("lesson")
        if not lesson or (index, lesson) in seen:
            return
        for message in student.stream(student.place):
            seen.setdefault((index, lesson), time.monotonic() - led[lesson])
            tally.errors += [message["error"]] if "error" in message else []
            if message.get("progress") == 1:
                drawn.setdefault((index, lesson), time.monotonic() - led[lesson])
        time.sleep(THINKING_SECONDS / 2 * index / STUDENTS)
        # Every tenth vote is sent twice, as after an answer that was lost.
        for _ in range(1 + (index % 10 == 0)):
            student.do("Vote", lesson=lesson, round=0, answer=index % 3)

    counts = []
    with measured(server) as tally, _room(server, STUDENTS, tally, react) as teacher:
        for lesson in LESSONS:
            led[lesson] = time.monotonic()
            _lead(teacher, f"lesson={lesson}")
            while time.monotonic() < led[lesson] + 3 * THINKING_SECONDS:
                if teacher.look()["question"]["answered"] == STUDENTS:
                    break
                time.sleep(PROJECTOR_SECONDS)
            counts += teacher.do("ShowVotes", lesson=lesson)["question"]["counts"]
            time.sleep(STEP_SECONDS)
    steps = [(index, lesson) for index in range(STUDENTS) for lesson in LESSONS]
    seeing, drawing = ([times.get(step, math.inf) for step in steps] for times in (seen, drawn))
    once = all(votes == np.bincount(np.arange(STUDENTS) % 3).tolist() for votes in counts)
    targets = ("95% within 2 s", percentile(seeing, 95) <= 2), (COUNTS_ONCE, once)
    yield _row(f"{STUDENTS} follow three steps: the page", seeing, tally, *targets)
    yield _row("The same: its simulation", drawing, tally, ("all get it", math.isfinite(max(drawing))))


def _picks(server: Server) -> list[str]:
    teacher, seconds, gate = Member(server.url), list[float](), threading.Barrier(PICKS)
    code = teacher.start_class("challenge=messengers")
    students = [Member(server.url).join(code) for _ in range(PICKS)]
    # The teacher's page asks for the rivals while the class chooses.
    list(teacher.preview("scores"))

    def hand_in(index: int) -> None:
        people = np.random.default_rng(index).choice(70, 5, replace=False).tolist()
        gate.wait()
        began = time.monotonic()
        students[index].do("HandIn", challenge="messengers", people=people)
        seconds.append(time.monotonic() - began)

    with measured(server) as tally:
        together(PICKS, hand_in)
    are_scored = teacher.look()["contest"]["handedIn"] == PICKS and max(seconds) <= 10
    teacher.attempt("End")
    return _row(f"{PICKS} picks handed in at once", seconds, tally, ("all scored within 10 s", are_scored))


def _own_network(server: Server) -> Iterator[list[str]]:
    numbers: dict[int, int] = {}
    entries: list[float] = []
    shown: dict[int, float] = {}
    seen: dict[tuple[int, int], float] = {}
    rng, row = np.random.default_rng(0), 20
    links = [
        [("contact", other) for other in (index + 1, index + row) if other < STUDENTS]
        + [("info", int(other)) for other in rng.choice(STUDENTS, 2) if other != index]
        for index in range(STUDENTS)
    ]

    def react(index: int, student: Member) -> None:
        network: Message = student.view.get("network", {})
        if network.get("frame") in shown:
            seen.setdefault((index, network["frame"]), time.monotonic() - shown[network["frame"]])
        elif network and index not in numbers:
            numbers[index] = network["number"]
            student.ask(student.place)
            for layer, other in links[index]:
                time.sleep(THINKING_SECONDS / 2 * (1 + rng.random()))
                began = time.monotonic()
                student.do("SetLink", layer=layer, number=numbers[other], linked=True)
                entries.append(time.monotonic() - began)

    with measured(server) as tally, _room(server, STUDENTS, tally, react) as teacher:
        teacher.do("OurNetwork")
        deadline = time.monotonic() + 10 * THINKING_SECONDS
        while len(entries) < sum(map(len, links)) and time.monotonic() < deadline:
            teacher.look()
            time.sleep(PROJECTOR_SECONDS)
        edges = teacher.look()["network"]["edges"]
        teacher.do("BreakOut", outbreak=0)
        teacher.result(teacher.place)
        for frame in range(1, FRAMES + 1):
            shown[frame] = time.monotonic()
            teacher.do("ShowFrame", frame=frame, with_care=False)
            time.sleep(STEP_SECONDS)
    entered = {(layer, *sorted((index, other))) for index, own in enumerate(links) for layer, other in own}
    are_in = sum(map(len, edges.values())) == len(entered)
    yield _row(f"{STUDENTS} connect: each link", entries, tally, ("every link is there", are_in))
    seconds = [seen.get((index, frame), math.inf) for index in range(STUDENTS) for frame in shown]
    yield _row(
        "The same: each step of their outbreak", seconds, tally, ("95% within 2 s", percentile(seconds, 95) <= 2)
    )


def rows(server: Server) -> Iterator[list[str]]:
    yield from _lessons(server)
    yield _picks(server)
    yield from _own_network(server)
