import pytest

import sim
from sim.links.opening import edit_link, open_link, read_pairs
from sim.links.presets import LESSONS
from sim.scenario import face_of
from tests.harness.stats import Z, error, samples

# What each lesson's explanation says of the outbreak's size, before and after its task.
LESSON_SIZES = {
    "threshold": lambda before, after: before > 0.5 and after < 0.02,
    "awareness": lambda before, after: before > 0.5 and after < 0.05,
    "slow-news": lambda before, after: before < 0.05 and after > 0.65,
    "ignorers": lambda before, after: after > 2 * before,
    "careful-hubs": lambda before, after: after < 0.6 * before,
    "confirmation": lambda before, after: after < 0.75 * before,
    "travel": lambda before, after: before < 1 / 3 and after > 2 * before,
    "precautions": lambda before, after: after < 0.5 * before,
}


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_does_what_it_says(name):
    lesson, opened = LESSONS[name], open_link(f"lesson={name}").checked()
    changes = read_pairs(lesson.doing[-1][1])
    assert set(changes) <= set(lesson.controls)
    scenarios = opened.scenario, edit_link(opened.link, changes).checked().scenario
    assert LESSON_SIZES[name](*(next(iter(sim.run(face_of(s)).simulation.summary.values())) for s in scenarios))


@pytest.mark.parametrize("name", [name for name, lesson in LESSONS.items() if len(lesson.doing) > 1])
def test_a_lessons_right_answer_beats_its_rival(name):
    rival = read_pairs(LESSONS[name].doing[0][1])
    s = sim.Scenario.from_link(f"lesson={name}")
    size = "steady_infected" if name == "confirmation" else "final_recovered"
    gain = samples(s.replace(**rival), size)[0] - samples(s.replace(**read_pairs(LESSONS[name].doing[-1][1])), size)[0]
    assert gain.mean() > Z * error(gain)
