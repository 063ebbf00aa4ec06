import json
import re
from itertools import combinations, product

import numpy as np
import pytest

from callbacks.rooms import connecting
from callbacks.rooms.state import Room
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.classroom import OUTBREAKS, SETTING, ClassOutbreaks
from sim.links.parsing import read_pairs
from sim.models.record import ScenarioRecord
from tests.harness.members import Member

pytestmark = pytest.mark.slow


def connected(room, count, contacts=(), friends=()):
    teacher, *students = room(students=count)
    teacher.do("OurNetwork")
    numbers = [student.look()["network"]["number"] for student in students]
    for layer, pairs in ("contact", contacts), ("info", friends):
        for a, b in pairs:
            students[a].do("SetLink", layer=layer, number=numbers[b], linked=True)
    return teacher, students, numbers


def rehearsal(students):
    room = Room("BDHJ", 0, {f"{n}": "student" for n in range(students)})
    connecting.begin(room, afresh=True)
    return room


def test_one_wrong_digit_or_two_swapped_is_nobody_elses_number():
    numbers = {str(number) for number in rehearsal(250).network.numbers.values()}
    assert len(numbers) == 250
    for number in numbers:
        slips = {number[:at] + digit + number[at + 1 :] for at, digit in product(range(len(number)), "0123456789")}
        slips |= {number[:at] + number[at + 1] + number[at] + number[at + 2 :] for at in range(len(number) - 1)}
        assert slips & numbers == {number}


def test_one_sides_word_makes_and_removes_a_link_and_nobody_else_learns_of_it(room):
    teacher, students, numbers = connected(room, 3, [(0, 1)])
    assert [each["number"] for each in students[1].look()["network"]["links"]["contact"]] == [numbers[0]]
    assert students[2].look()["network"]["links"] == {"contact": [], "info": []}
    assert teacher.look()["network"]["unlinked"] == {"contact": 1, "info": 3}
    assert not set(numbers) & set(map(int, re.findall(r"\b\d+\b", json.dumps(teacher.view["network"]))))
    for number, words in (numbers[0] + 1, "Nobody here"), (numbers[0], "your own"):
        assert words in students[0].attempt("SetLink", layer="info", number=number, linked=True).text
    students[1].do("SetLink", layer="contact", number=numbers[0], linked=False)
    assert students[0].look()["network"]["links"]["contact"] == []


@pytest.mark.parametrize(
    ("count", "contacts", "pieces"),
    [(2, [(0, 1)], [2, 2]), (4, [], [1] * 4), (5, [(0, 1), (1, 2), (3, 4)], [3, 3, 3, 2, 2])],
    ids=["two", "no links", "two pieces"],
)
def test_small_and_broken_rooms_go_through_to_the_score(room, count, contacts, pieces):
    teacher, students, numbers = connected(room, count, contacts)
    last = teacher.do("BreakOut", outbreak=0)["network"]["lastFrame"]
    assert teacher.result(teacher.place)["film"]["people"] == count
    teacher.do("ShowFrame", frame=last, with_care=False)
    struck = [n for n, student in enumerate(students) if student.look()["network"]["state"] == "recovered"]
    assert 1 <= len(struck) <= pieces[struck[0]]
    teacher.do("Understand", stage="chances")
    for student, piece in zip(students, pieces, strict=True):
        words = " ".join(student.look()["network"]["lines"])
        chance, most = float(re.search(r"([\d.]+)%", words)[1]) / 100, piece / count
        assert chance <= most + 4 * np.sqrt(most * (1 - most) / OUTBREAKS)
        assert ("next to nobody" in words, "can reach you" in words) == (piece == 1, 1 < piece < count)
    teacher.do("Understand", stage="vaccines")
    assert "Nobody has voted" in teacher.attempt("ScoreVaccines").text
    students[0].do("VoteForVaccine", number=numbers[0])
    scores = teacher.do("ScoreVaccines")["network"]["scores"]
    assert students[0].look()["network"]["state"] == "vaccinated"
    assert contacts or scores["Your pick"] == scores["Doing nothing"] == 75


def test_leavers_and_late_joiners(room):
    teacher, students, numbers = connected(room, 4, combinations(range(4), 2))
    students[3].post("leave")
    assert len(teacher.look()["network"]["edges"]["contact"]) == 3
    teacher.do("BreakOut", outbreak=0)
    students[2].post("leave")
    late = Member(teacher.url).join(teacher.view["code"])
    assert "number" not in late.view["network"]
    for student in late, students[0]:
        assert "closed" in student.attempt("SetLink", layer="info", number=numbers[1], linked=True).text
    assert teacher.do("ShowFrame", frame=1, with_care=True)["network"]["people"] == 3
    assert "progress" not in students[0].ask(students[0].place)


def test_the_network_is_stored_only_if_the_teacher_keeps_it(room, school):
    for keeps in False, True:
        teacher, *_ = connected(room, 1)
        assert "needs two people" in teacher.attempt("BreakOut", outbreak=0).text
        assert teacher.do("SimulateStudents")["network"]["simulated"] == 24
        teacher.do("BreakOut", outbreak=0)
        job = teacher.ask(teacher.place)["job"]
        teacher.result()
        if keeps:
            teacher.do("KeepNetwork")
        teacher.attempt("End")
        assert Member(school.url).ask(job)["mode"] == ("explore" if keeps else "missing")
        assert any(school.folder.rglob(f"{read_pairs(job)['contact_file']}*")) == keeps


@pytest.mark.parametrize("people", [12, 200])
def test_the_first_outbreak_is_worth_watching_and_care_meets_the_same_luck(people):
    network, rng = rehearsal(people).network, np.random.default_rng(people)
    numbers, row = list(network.numbers.values()), round(people**0.5) + 1
    seats = [(a, a + 1) for a in range(people - 1) if (a + 1) % row] + [(a, a + row) for a in range(people - row)]
    swaps = [(a, b) for a in range(people) for b in rng.choice(people, 2) if a != b]
    labels = list(map(connecting.label_of, range(len(numbers))))
    layers = {"contact_file": seats, "info_file": swaps}
    files = {key: connecting.LabelledLayer.build(labels, pairs) for key, pairs in layers.items()}
    without, with_care = finish(ClassOutbreaks(ScenarioRecord.of(**SETTING, **files)).stream(on_threads))["stories"]
    sizes = [sum(map(bool, story["caught"])) for story in (without, with_care)]
    assert sizes[0] > people / 2 >= sizes[1]
    assert without["caught"].index((0, -1)) == with_care["caught"].index((0, -1))
