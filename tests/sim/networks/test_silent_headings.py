"""Tables whose headings speak of no people: placeholders, unknown words, and the names of tests."""

import random

import networkx as nx
import pytest

from sim.base.errors import InputError
from tests.sim.networks.writers import delimited, edge_counts, pairs, read

PLACEHOLDERS = ["V{}", "X{}", "Column{}", "col_{}"]
WORDS = {"i": "osoba", "j": "znajomy", "w": "waga", "layer": "warstwa", "time": "czas"}
LABELS = [str, lambda n: str(1000 + 37 * n), lambda n: f"P{n:02}"]


def header(style, roles):
    return [style.format(n) if style else WORDS[role] for n, role in enumerate(roles, 1)]


def stops(content, **options):
    try:
        return read(content, **options).question is not None
    except InputError as error:
        return "no network" in str(error)


@pytest.mark.parametrize("style", [*PLACEHOLDERS, ""])
@pytest.mark.parametrize("layout", ["i,j", "i,j,w", "time,i,j", "i,j,time", "layer,i,j,w"])
def test_pairs_are_found_as_in_a_table_without_headings(layout, style):
    roles, chance = layout.split(","), random.Random(1)
    for label in LABELS:
        edges = nx.relabel_nodes(nx.gnm_random_graph(30, 90, seed=chance), label).edges
        cells = (
            {"i": i, "j": j, "w": chance.randint(1, 9), "layer": 1 + n % 2, "time": 1772615400 + 20 * n}
            for n, (i, j) in enumerate(edges)
        )
        reading = read(delimited([header(style, roles), *([row[role] for role in roles] for row in cells)]))
        assert (reading.question, len(reading.ties)) == (None, 1 + ("layer" in roles))
        assert set().union(*(pairs(reading, name) for name in reading.ties)) == {tuple(sorted(edge)) for edge in edges}


@pytest.mark.parametrize("style", PLACEHOLDERS)
@pytest.mark.parametrize("label", LABELS)
def test_a_survey_under_placeholders_is_one_layer(label, style):
    rows = [[label(n), *(label((n + step) % 20) for step in (1, 4, 9))] for n in range(20)]
    reading = read(delimited([header(style, rows[0]), *rows]))
    assert (reading.question, edge_counts(reading)) == (None, {"": 60})


def test_words_under_v3_are_layers_only_on_request_as_released():
    content = delimited([["V1", "V2", "V3"], *([n, (n + 1) % 12, ["bus", "gym"][n % 2]] for n in range(12))])
    assert edge_counts(read(content)) == {"": 12}
    assert edge_counts(read(content, layered="yes")) == {"bus": 6, "gym": 6}


def test_a_class_beside_each_end_does_not_cut_the_links_between_classes():
    edges = nx.gnm_random_graph(12, 30, seed=1).edges
    content = delimited([[f"P{i}", f"7{'AB'[i % 2]}", f"P{j}", f"7{'AB'[j % 2]}"] for i, j in edges])
    assert edge_counts(read(content)) == {"": 30}
    assert set(read(content, layered="yes").ties) == {"7A", "7B"}


def test_row_numbers_do_not_hide_the_ids_beside_them():
    rows = [[n + 1, 1000 + 7 * n, f"7{'AB'[n % 2]}", 1000 + 7 * ((n + 3) % 25)] for n in range(25)]
    reading = read(delimited([["No", "Name", "Class", "Lunch"], *rows]))
    assert (reading.columns, edge_counts(reading)) == ("skip,i,skip,j", {"": 25})


@pytest.mark.parametrize("headings", [["Maths"], ["Maths", "English"], ["Test 1", "Test 2", "Test 3"]])
@pytest.mark.parametrize("scale", [(1, 6), (0, 20), (30, 100)])
@pytest.mark.parametrize("first", [1, 1001])
def test_marks_beside_pupils_numbers_stop_the_page_and_do_not_pass_the_command_without_a_word(first, scale, headings):
    chance = random.Random(1)
    rows = [[first + n, *(chance.randint(*scale) for _ in headings)] for n in range(26)]
    content = delimited([["Pupil", *headings], *rows])
    assert stops(content, attended=True)
    assert stops(content) or read(content).losses[0].endswith("Check that it is a network.")


@pytest.mark.parametrize("seed", range(10))
def test_daily_counts_stop(seed):
    chance = random.Random(seed)
    rows = [[f"2026-03-{day:02}", chance.randint(0, 15), chance.randint(0, 15)] for day in range(1, 21)]
    assert stops(delimited([["Date", "Cough", "Fever"], *rows]))


def test_many_pairs_of_numbers_that_are_never_equal_need_no_question_on_the_page():
    chance = random.Random(1)
    reading = read(delimited([["osoba", "znajomy"], *(chance.sample(range(20), 2) for _ in range(150))]), attended=True)
    assert (reading.question, reading.losses) == (None, ())


def test_the_same_friend_in_two_questions_does_not_make_them_marks():
    rows = [[n + 1, *((n + step) % 20 + 1 for step in (1, 3, 1, 5))] for n in range(20)]
    reading = read(delimited([["Pupil", "Work 1", "Work 2", "Play 1", "Play 2"], *rows]), attended=True)
    assert (reading.question, edge_counts(reading)) == (None, {"Work": 40, "Play": 40})


def test_a_column_of_seat_partners_is_not_taken_for_those_who_answered():
    rows = [[f"P{n}", f"P{n ^ 1}", f"P{(n + 4) % 20}", f"P{(n + 7) % 20}"] for n in range(20)]
    reading = read(delimited([["Namn", "Sitter bredvid", "Leker med 1", "Leker med 2"], *rows]))
    assert (reading.question, edge_counts(reading)) == (None, {"Sitter bredvid": 10, "Leker med": 40})


def test_two_headings_that_each_span_some_columns_are_two_layers():
    rows = [[f"P{n}", *(f"P{(n + step) % 20}" for step in (1, 3, 5, 7))] for n in range(20)]
    reading = read(delimited([["Name", "Leker med", "", "Reser med", ""], *rows]))
    assert (reading.question, edge_counts(reading)) == (None, {"Leker med": 40, "Reser med": 40})


def test_the_sources_of_numbered_cases_are_found_beyond_their_ages():
    rows = [[n, 20 + n * 37 % 61, "FM"[n % 2], f"2026-03-{n:02}", 2 * n // 3 or ""] for n in range(1, 22)]
    reading = read(delimited([["id", "idade", "sexo", "inicio", "infetado_por"], *rows]))
    assert (reading.question, reading.columns, edge_counts(reading)) == (None, "i,skip,skip,time,j", {"": 20})
