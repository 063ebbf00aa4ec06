"""A class's rules, through the routes that its browsers use."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import sim
from callbacks.rooms.commands import Command
from sim.links.presets import LESSONS
from tests.harness.members import Member

pytestmark = pytest.mark.slow
LESSON, VOTE = "lesson=threshold", {"lesson": "threshold", "round": 0}
FIELDS = {"lesson": "threshold", "challenge": "vaccinate", "pin": "1", "round": 0, "outbreak": 0, "frame": 0}
FIELDS |= {"free": True, "with_care": True}


def results(teacher):
    return list(csv.DictReader(io.StringIO(teacher.session.get(f"{teacher.url}_room/results.csv").text)))


def test_the_room_follows_its_teacher_until_it_is_let_go_and_called_back(room):
    teacher, student = room("model=sandbox&n=100", 1)
    assert student.ask(student.place)["link"] == teacher.link
    step = student.view["step"]
    teacher.ask(LESSON)
    assert student.wait()["step"] > step
    assert student.ask("challenge=vaccinate")["lesson"]["name"] == "threshold"
    teacher.do("SetFree", free=True)
    assert student.ask("challenge=vaccinate")["mode"] == "challenge"
    teacher.do("SetFree", free=False)
    late = Member(teacher.url).join(student.view["code"].lower())
    assert student.ask()["link"] == late.ask(late.place)["link"] == teacher.link


def test_the_teachers_answer_sheet_is_not_shown_to_the_room(room):
    for teacher, student in room("view=answers", 1), room(LESSON, 1):
        assert teacher.ask("view=answers")["view"] == "answers"
        assert student.ask(student.place)["view"] == "curves"


@pytest.mark.parametrize("command", [each for each in Command.__subclasses__() if each.role == "teacher"])
def test_a_student_cannot_steer(room, command):
    teacher, student = room(LESSON, 1)
    stage = {"ShowContest": "shown", "Understand": "chances"}.get(command.__name__)
    fields = {key: value for key, value in (FIELDS | {"stage": stage}).items() if key in command.__struct_fields__}
    before = teacher.look()
    assert student.attempt(command.__name__, **fields).status_code == 403
    student.ask("challenge=silence")
    assert student.session.get(f"{student.url}_room/results.csv").status_code == 403
    assert teacher.look() == before


def test_the_code_alone_gives_nothing(room):
    (teacher,) = room(LESSON, 0)
    stranger = Member(teacher.url)
    stranger.session.cookies.set("forewarn_room", teacher.view["code"])
    assert stranger.attempt("End").status_code == stranger.post("poll").status_code == 410
    assert stranger.join(teacher.view["code"]).view["role"] == "student"


@pytest.mark.parametrize(
    "sent",
    [{"answer": 3}, {"answer": -1}, {"answer": "1"}, {"answer": 0, "round": 1}, {"answer": 0, "lesson": "travel"}, {}],
)
def test_a_faulty_vote_is_refused(room, sent):
    teacher, student = room(LESSON, 1)
    assert student.attempt("Vote", **VOTE | sent).status_code == 400
    assert teacher.look()["question"]["answered"] == 0


def test_votes_and_the_verdict_stay_hidden_until_they_are_shown(room):
    teacher, first, second = room(LESSON)
    before, explanation = second.look()["mark"], LESSONS["threshold"].explanation[-30:]
    for answer in 0, 2, 2:
        first.do("Vote", **VOTE, answer=answer)
    assert second.look()["mark"] == before
    assert teacher.look()["question"] == VOTE | {"stage": "open", "tried": [], "answered": 1}
    for member in teacher, second:
        page = member.ask(f"{LESSON}&beta=0.026")
        assert page["values"]["beta"] == "0.08"
        assert explanation not in json.dumps(page)

    teacher.do("ShowVotes", lesson="threshold")
    assert (second.look()["question"]["counts"], second.view["question"].get("right")) == ([[0, 0, 1]], None)
    assert "over" in first.attempt("Vote", **VOTE, answer=1).text
    for _ in range(2):
        teacher.do("AskAgain", **VOTE)
    assert "counts" not in first.do("Vote", lesson="threshold", round=1, answer=1)["question"]
    teacher.do("ShowVotes", lesson="threshold")
    teacher.ask(beta=0.026)
    assert [second.look()["question"][key] for key in ("counts", "right")] == [[[0, 0, 1], [0, 1, 0]], 1]
    assert explanation in json.dumps(second.ask(second.place))


def test_votes_that_arrive_at_once_each_count_once(room):
    teacher, *students = room(LESSON, 30)
    with ThreadPoolExecutor(30) as pool:
        list(pool.map(lambda n: [students[n].do("Vote", **VOTE, answer=n % 3) for _ in range(2)], range(30)))
    assert teacher.do("ShowVotes", lesson="threshold")["question"]["counts"] == [[10, 10, 10]]


def test_a_teachers_own_question_and_its_text_in_the_results(room):
    teacher, student = room("lesson=week.own", 1)
    assert "The secret." not in json.dumps(student.ask(student.place))
    student.do("Vote", lesson="week.own", round=0, answer=0)
    rows = [(row["title"], row["answer"], row["is_right"], row["count"]) for row in results(teacher)]
    assert rows == [("'=SUM(1) <b>", "'=1+1", "0", "1"), ("'=SUM(1) <b>", "No", "1", "0")]


def test_the_server_scores_each_students_best_pick_and_hides_the_rest(room):
    teacher, first, second = room("challenge=first-cases")
    picks = [0, 1, 2], [50, 60, 70]
    links = [f"challenge=first-cases&first_cases={','.join(str(each + 1) for each in pick)}" for pick in picks]
    best, worst = (100 * sim.run(sim.Scenario.from_link(link)).simulation.summary["ever_infected"] for link in links)
    assert best > worst
    for student, pick in (first, picks[0]), (first, picks[1]), (second, picks[1]):
        student.do("HandIn", challenge="first-cases", people=pick)
    for people in [1, 1, 2], [1, 2, 500]:
        assert second.attempt("HandIn", challenge="first-cases", people=people).status_code == 400
    assert "scores" not in teacher.look()["contest"]
    assert "hidden" in list(second.preview("scores", "challenge=first-cases"))[-1]["error"]

    shown = teacher.do("ShowContest", challenge="first-cases", stage="rivals", showings=1)["contest"]
    assert shown["scores"] == pytest.approx([worst, best])
    assert teacher.ask(teacher.place)["values"]["first_cases"] == "1,2,3"
    assert second.ask(second.place)["link"] == "v=1&challenge=first-cases"
    assert second.do("HandIn", challenge="first-cases", people=picks[0])["contest"]["place"] == 2
    assert list(second.preview("scores", "challenge=first-cases"))[-1]["scores"][0]["people"]
    assert [float(row["score"]) for row in results(teacher)] == [round(best, 1), round(worst, 1)]


def test_control_moves_to_a_second_device(room):
    teacher, phone, student = room()
    assert "another device first" in teacher.attempt("GiveUpControl").text
    assert student.attempt("ShareControl", pin=student.view["pin"]).status_code == 403
    teacher.do("ShareControl", pin=phone.view["pin"])
    assert teacher.do("GiveUpControl")["role"] == "screen"
    phone.ask(LESSON)
    assert teacher.attempt("End").status_code == 403
    assert teacher.ask("challenge=silence")["link"] == student.ask(student.place)["link"] == phone.link
    assert phone.attempt("End").status_code == student.post("poll").status_code == 410


def test_one_browsers_wrong_codes_and_requests_lock_out_nobody_else(room):
    teacher, eager = room(students=1)
    code, guesser = teacher.view["code"], Member(teacher.url)
    assert all("No class has the code" in guesser.post("join", code="AEIO").text for _ in range(8))
    assert "8 wrong codes" in guesser.post("join", code=code).text
    assert any(eager.post("poll").status_code == 429 for _ in range(1000))
    assert Member(teacher.url).join(code).view["role"] == "student"
