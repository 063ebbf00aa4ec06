import re
import tomllib
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import app
from sim.links.courses import courses_in, expanded, read_course
from sim.links.parsing import open_link
from sim.links.presets import Display
from tests.harness.paths import ROOT

EXAMPLE = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "courses.md").read_text(encoding="utf-8"), re.DOTALL)[1]


def course(folder, content):
    path = folder / "week3.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_course(path)


@pytest.mark.parametrize("saved", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")])
def test_the_manuals_example_gives_a_scenario_and_a_lesson(tmp_path, saved):
    found = course(tmp_path, saved(EXAMPLE))
    race, media = found.entries
    assert (found.title, found.faults, race.name) == ("Epidemics, week 3", (), "week3.a-close-race")
    assert (media.right, media.controls, media.doing) == (1, ["media"], [["Reach of mass media 0.5", "media=0.5"]])
    link, entry = expanded("lesson=Week3.A-Close-Race&mu=0.1", str(tmp_path))
    assert (open_link(link).link, entry) == (open_link("beta=0.05&mu=0.1").link, race)


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u2003", "\u3000", " \u200b", "\ufeff ", "\u200e "])
def test_special_spaces_are_spaces_outside_quotes(tmp_path, space):
    copied = EXAMPLE.replace(" = ", f"{space}={space}").replace("\n", f"{space}\n{space}")
    assert course(tmp_path, copied.replace("0.05", f"0.05{space}")) == course(tmp_path, EXAMPLE)


@given(st.lists(st.sampled_from(['"', "'", '"""', "'''", "\\", "#", "\n", "\u00a0", "\u200c", "a"]), max_size=6))
def test_text_within_quotes_stays_as_toml_reads_it(tmp_path_factory, pieces):
    folder = tmp_path_factory.mktemp("course")
    for mark in '"', "'", '"""', "'''":
        line = f"title = {mark}Quoi\u00a0?{''.join(pieces)}{mark} # it's \"\n"
        with suppress(tomllib.TOMLDecodeError):
            title = tomllib.loads(line)["title"]
            assert course(folder, f'{line}[[entry]]\ntitle\u00a0= "A"\nlink = "n=99"').title == title


def test_a_pasted_link_to_an_entry_opens_it(tmp_path):
    race = course(tmp_path, EXAMPLE).entries[0]
    for ending in ").", "%E2%80%8B", "?utm_source=chat":
        assert expanded(f"lesson=week3.a-close-race{ending}", str(tmp_path))[1] == race


def test_the_released_format_still_opens():
    found = read_course(ROOT / "tests" / "released" / "course-v1.toml")
    assert ([entry.name for entry in found.entries], found.faults) == (
        ["course-v1.a-close-race", "course-v1.media"],
        (),
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('name = "media"', 'nmae = "media"', "nmae. is no field"),
        ('name = "media"', 'name = "A close race"', "same link"),
        ("gamma=0.1", "gamma=7", "In link: .*gamma"),
        ("right = 2", "right = 3", "from 1 to 2"),
        ("right = 2", 'right = "2"', "right must be a whole number"),
        ("right = 2", "", "right is missing"),
        ('aware.", ""]', 'aware."]', "replies one for each"),
        ("media=0.5", "media=5", "In try: .*media"),
        ("media=0.5", "media=0", "changes nothing"),
        ("media=0.5", "jump=1", "no control"),
        ("model=sandbox&gamma=0.1", "challenge=vaccinate", "must show a scenario"),
    ],
)
def test_a_fault_is_named_with_its_entry_and_spares_the_others(tmp_path, capsys, old, new, cause):
    assert [entry.title for entry in course(tmp_path, EXAMPLE.replace(old, new)).entries] == ["A close race"]
    assert app.main(["check", str(tmp_path / "week3.toml")]) == 2
    printed = capsys.readouterr()
    assert re.search(f"week3.toml: Entry 2, .Mass media.: .*{cause}", printed.err)
    assert printed.out == "/?lesson=week3.a-close-race  A close race\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("title = Oops", "not valid TOML.*line 1"),
        ("v = 1\ntitle\u00a0= “Oops”", "line 2.*left double quotation mark.*straight quotes"),
        ("title = 'é'".encode("latin-1"), "UTF-8"),
        (EXAMPLE.replace("v = 1", "v = 2"), "version"),
        ("[entry]\ntitle = 'One'", r"\[\[entry\]\]"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("#" * 300_000, "larger than"),
    ],
    ids=range(7),
)
def test_a_broken_file_says_why(tmp_path, content, cause):
    assert re.search(cause, course(tmp_path, content).faults[0])


@given(st.integers(0, len(EXAMPLE)), st.integers(0, 12), st.text('[]"=&\n 1.a', max_size=4))
def test_a_mutated_file_gives_entries_that_open_or_faults(tmp_path_factory, place, cut, put):
    found = course(tmp_path_factory.mktemp("course"), EXAMPLE[:place] + put + EXAMPLE[place + cut :])
    assert found.entries or found.faults
    assert [entry for entry in found.entries if open_link(entry.link).problems] == []


def test_an_edit_shows_at_once_and_a_lost_entry_keeps_its_scenario(tmp_path):
    course(tmp_path, EXAMPLE)
    assert len(courses_in(str(tmp_path))[0].entries) == 2
    course(tmp_path, '[[entry]]\ntitle = "Play"\nlink = "/?challenge=silence"')
    assert open_link(expanded("lesson=week3.play", str(tmp_path))[0]).challenge.name == "silence"
    lost = open_link(expanded("lesson=week3.media&model=sandbox&gamma=0.1", str(tmp_path))[0])
    assert (lost.scenario["gamma"], "week3.media" in str(lost.problems[0])) == (0.1, True)
    assert courses_in(str(tmp_path / "nowhere")) == []


def test_a_lesson_may_say_what_it_shows(tmp_path):
    lesson = course(tmp_path, EXAMPLE + 'numbers = ["r0"]\nlayers = ["friends"]\ncontrols = ["beta"]').entries[1]
    assert (lesson.display, lesson.controls) == (Display(["infected", "aware"], ["r0"], ["friends"]), ["media", "beta"])
    assert read_course(ROOT / "tests" / "released" / "course-v1.toml").entries[1].display is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('curves = ["caught"]', "'caught' cannot be shown"),
        ('curves = ["theory"]', "the first is the one"),
        ('numbers = ["size"]', "In numbers"),
        ('layers = ["info"]', "friends or contacts"),
        ('controls = ["jump"]', "In controls: 'jump'"),
    ],
)
def test_what_a_lesson_cannot_show_is_named(tmp_path, line, cause):
    assert cause in course(tmp_path, re.sub("curves = .*", line, EXAMPLE)).faults[0]
