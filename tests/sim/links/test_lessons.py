import pytest

from sim.base.work import on_threads
from sim.experiments.watching import show
from sim.links.claims import Checks
from sim.links.lessons import options_reached
from sim.links.parsing import edit_link, open_link, read_pairs
from sim.links.presets import LESSONS, STEPS, Finding

each_step = pytest.mark.parametrize("lesson", STEPS, ids=lambda lesson: lesson.name)


@pytest.mark.slow
@each_step
def test_what_a_lesson_says_holds_over_several_networks(lesson):
    scenario = open_link(f"lesson={lesson.name}").checked().scenario
    verdicts = Checks(lesson, scenario, networks=5).verdicts(on_threads).rows
    assert verdicts
    assert [(each.claim.says, each.values) for each in verdicts if each.finding != Finding.AGREES] == []


@each_step
def test_each_wrong_answer_has_a_reply_and_each_button_reaches_only_its_own_option(lesson):
    assert [bool(reply) for reply in lesson.replies] == [i != lesson.right for i in range(len(lesson.answers))]
    opened = open_link(f"lesson={lesson.name}").checked()
    assert options_reached(lesson, opened.scenario) == []
    for place, (_, changes) in enumerate(lesson.doing):
        assert set(read_pairs(changes)) <= set(lesson.controls)
        assert options_reached(lesson, edit_link(opened.link, read_pairs(changes)).checked().scenario) == [place]


@pytest.mark.parametrize(("keys", "reached"), [("theta_b=0.95", [0]), ("theta_b=0.5", []), ("theta_b=1&alpha_b=1", [])])
def test_a_slider_need_only_come_close_but_options_count_one_at_a_time(keys, reached):
    assert options_reached(LESSONS["confirmation"], open_link(f"lesson=confirmation&{keys}").scenario) == reached


def test_the_one_outbreak_on_show_is_as_the_first_lesson_tells_it():
    careless, careful = (show(open_link(f"lesson=one-outbreak&gamma={gamma}").scenario).series() for gamma in (1, 0))
    assert careless["susceptible"][-1] < 0.5
    assert 0.8 <= careful["susceptible"][-1] < 29 / 30


@pytest.mark.parametrize("lesson", STEPS, ids=lambda lesson: lesson.name)
def test_a_lesson_is_short_and_declares_what_it_shows(lesson):
    assert len(lesson.setting.split()) <= 45
    assert lesson.display.curves
    assert len(lesson.sides) == 1 + len(lesson.doing)
