"""A file is read right, or raises a question with the right reading among its answers, or is refused as no network."""

import csv
import io
import random
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
import scipy.io

from sim.base.errors import InputError
from tests.sim.networks.writers import TEXT_DIALECTS, delimited, edge_counts, pairs, read, with_sheet_changed, workbook

CASES = Path(__file__).with_name("cases")
EXPECTED = {
    CASES / folder / case["file"]: case
    for folder in ("classroom", "unusual")
    for case in csv.DictReader((CASES / folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
}
REFUSED = {
    "class-list.csv": "no network",
    "clubs.csv": "no network",
    "guess.gdf": "GDF",
    "vertex-twice.net": "second name",
}
ASKED = {"missing-codes.dat", "rows-per-pupil.xlsx", "type-column.csv", "yes-no-detail.csv", "notes-beside-links.csv"}
NAMES = ["Ada", "Ben", "Cleo", "Dev", "Eli", "Fay", "Gus", "Hana", "Ivo", "Jo", "Kai", "Lena", "Max", "Nia", "Omar"]


def counts(reading):
    return str(len(next(iter(reading.ties.values())).labels)), ",".join(map(str, edge_counts(reading).values()))


def offered(content):
    reading = read(content)
    return [read(content, **answer.options) for answer in reading.answers] if reading.question else [reading]


def saved_otherwise(path):
    if path.suffix == ".csv" and "quoted" not in path.name:
        text = path.read_text()
        rows = list(csv.reader(text.splitlines(), delimiter=";" if ";" in text.partition("\n")[0] else ","))
        yield from (write(rows) for write in TEXT_DIALECTS.values())


@pytest.mark.parametrize("path", EXPECTED, ids=lambda path: path.name)
def test_a_case_gives_its_counts_or_offers_them(path):
    for content in path.read_bytes(), *saved_otherwise(path):
        if path.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED[path.name]):
                read(content)
            continue
        readings = [read(content, layered="yes")] if "breed" in path.name else offered(content)
        assert (EXPECTED[path]["people"], EXPECTED[path]["edges"]) in map(counts, readings)
        assert (read(content).question is not None) == (path.name in ASKED)
        assert not any(reading.question for reading in readings)


@pytest.mark.parametrize(("name", "first"), [("nodes-and-edges.xlsx", "Aldo"), ("matrix-number-and-name.csv", "Anouk")])
def test_names_beside_the_numbers_are_the_labels(name, first):
    assert read((CASES / "classroom" / name).read_bytes()).layer(None).labels[0] == first


@pytest.mark.parametrize("seed", range(40))
def test_a_survey_is_found_by_its_content_whatever_its_headings_and_order(seed):
    chance = random.Random(seed)
    named = {name: chance.sample([other for other in NAMES if other != name], 3) for name in NAMES}
    choice = chance.choice(["Kaveri {}", "{}", "Person{}", "Q4_{}"])
    blocks = [
        ([chance.choice(["Nimi", "Name", "Q1"])], lambda name: [name]),
        ([choice.format(k) for k in (1, 2, 3)], named.get),
        (["Punkte"], lambda _: [chance.randint(1, 20)]),
        ([chance.choice(["Source", "Luokka"])], lambda _: [chance.choice(["7A", "7B"])]),
    ]
    chance.shuffle(blocks)
    rows = [[cell for _, cells in blocks for cell in cells(name)] for name in NAMES]
    content = delimited([[heading for headings, _ in blocks for heading in headings], *rows])
    expected = {tuple(sorted((name, other))) for name in NAMES for other in named[name]}
    assert expected in [pairs(reading) for reading in offered(content) if len(reading.ties) == 1]


LABELS = [
    lambda n: NAMES[n],
    lambda n: f"{NAMES[n]} {NAMES[n - 4]}son",
    lambda n: f"P{n:02}",
    lambda n: str(700 + 9 * n),
    lambda n: f"192.0.2.{100 + n}",
    lambda n: f"02:1a:7d:08:{40 + n}:d3",
]
DETAILS = {
    "weight": lambda chance: chance.randint(1, 5),
    "minutes": lambda chance: chance.randint(1, 120),
    "date": lambda chance: f"2026-03-{chance.randint(1, 28):02}",
    "Paino": lambda chance: round(chance.random() + 0.01, 2),
    "notes": lambda chance: chance.choice(["", "", "", f"rang {chance.randint(2, 99)} times"]),
}


@pytest.mark.parametrize("seed", range(10))
def test_pairs_need_no_question_whatever_their_labels_headings_and_details(seed):
    chance = random.Random(seed)
    for label in LABELS * 5:
        edges = nx.relabel_nodes(nx.gnm_random_graph(15, chance.randint(15, 40), seed=chance), label).edges
        ends = chance.choice([("source", "target"), ("Case", "Contact"), ("caller", "callee"), ("Name", "Sits by")])
        index, details = chance.choice([[], [""], ["No"]]), chance.sample(list(DETAILS), chance.randint(0, 3))
        rows = [[*[n] * len(index), *edge, *(DETAILS[x](chance) for x in details)] for n, edge in enumerate(edges, 1)]
        reading = read(content := delimited([[*index, *ends, *details], *rows]))
        assert (pairs(reading), reading.question) == ({tuple(sorted(edge)) for edge in edges}, None), content


@pytest.mark.parametrize(
    ("text", "people", "edges"),
    [
        ("w1,m3\nw1,m1\nw2,m3\nw3,m2\nw3,m1\nw4,m2\nw2,m2\n", 7, 7),
        ("woman,man\nw1,m7\nw2,m6\nw3,m5\nw4,m4\nw5,m3\nw6,m2\nw7,m1\n", 14, 7),
        ("w1 501\nw1 502\nw2 502\nw2 503\nw3 503\nw3 504\n", 7, 6),
        ("0,a,b\n20,b,c\n40,c,d\n60,a,c\n80,a,b\nTotal,5\n", 4, 4),
        ("id,ego,alter,room\n1,0,3,C3\n2,1,4,A1\n3,0,4,C3\n4,1,3,C3\n5,1,2,A1\n", 5, 5),
        ("Case,Contact,Setting\nAda,Ben,home\nAda,Cleo,work\nDev,Eli,home\nDev,Fay,home\nDev,Gus,work\n", 7, 5),
        ("Tapaus,Lähde\n1,\n2,1\n3,1\n4,2\n5,\n6,4\n7,5\n", 7, 5),
        ("Source,Target,Type,Id,Weight\n0,1,Undirected,0,3\n0,2,Undirected,1,1\n1,3,Undirected,2,2\n", 4, 3),
        ("Pupil  First pick  Second pick\nAda  Ben  Cleo\nBen  Cleo  Dev\nCleo  Dev  Ada\nDev  Ada  Ben\n", 4, 6),
        ("Name,Friend\nAda,Ben\n,Cleo\n,Dev\nBen,Eli\n,Ada\n,Dev\nCleo,Eli\n,Ben\n\nNote: Fay was away\n", 5, 7),
        ("ID,Plays with\n1,2 3 9\n2,3 4\n3,4 8 9\n4,1 2\n", 6, 9),
        ('"a,b,1"\n"b,c,1"\n"c,d,2"\n', 4, 3),
        ("| From | To |\n|---|:---|\n| Ada | Ben |\n| Ben | Cleo |\n| Cleo | Ada |\n", 3, 3),
        ("1. Ada: Ben, Cleo\n2. Ben: Cleo and Dev\n3. Cleo: (none)\n4. Dev: Ada\n", 4, 5),
        ("Ada,Ben\nBen,Cleo\nCleo,bus driver\nMary Jane\nDev,Ada\nEli,Ada\n", 7, 5),
        ("Nom;1er choix;2e choix\nAda;Ben;Cleo\nBen;Cleo;Dev\nCleo;Ada;\nDev;Ada;\n", 4, 5),
        ("Nome;Amigos\nAda;Ben e Cleo\nBen;Ada, Cleo e Dev\nCleo;Ada\nDev;Ada\n", 4, 5),
        ("Name,Friend 1,Friend 2\nAda,Ben,无\nBen,Cleo,Dev\nCleo,Ada,geen\nDev,Ada,无\n", 4, 5),
        ("Social ties of the study group in spring\nV1 V2 w\n0 3 4\n0 2 1\n1 2 3\n1 3 2\n", 4, 4),
        ("weight,node2,node1\n3,5,4\n9,1,2\n2,5,6\n3,2,6\n12,3,6\n8,1,4\n", 6, 6),
        ("begin end member_1 member_2\n10 40 7 8\n40 90 7 9\n60 70 8 9\n80 120 9 6\n90 130 6 7\n", 4, 5),
        ("child,parent\n2,1\n3,1\n4,1\n5,2\n6,2\n7,3\n8,3\n9,1\n10,2\n", 10, 9),
        ("teacher,pupil\n5,21\n4,13\n5,16\n2,13\n4,14\n2,18\n4,16\n", 8, 7),
        ("0 1 4 2\n1 2\n2\n3 4\n4\n", 5, 5),
        ("50,61,62,63,64\n51,63,65,66\n52,67,68\n53,69,70,71\n54\n", 16, 12),
        ("1:\t2, 3\n2:\t1, 4, 5\n3:\t1, 4\n4:\t2, 3, 5\n", 5, 6),
        (
            "Child,First choice,Why?,Second choice,Why?\nAda,Ben,kind,Cleo,fun\nBen,Cleo,,Dev,\nCleo,Ada,,,\nDev,Ada",
            4,
            5,
        ),
        ("id,source_case,age\n1,,73\n2,1,76\n3,1,67\n4,2,79\n5,3,51\n6,2,34\n7,1,77\n8,,51\n", 8, 6),
        ('"actor" "partner"\n"1" 25 17\n"2" 10 24\n"3" 10 14\n"4" 14 25\n"5" 24 17\n', 5, 5),
        ("".join(f"Case {i} -> Case {j}\n" for i, j in [(1, 3), (2, 5), (2, 6), (6, 7), (4, 8), (8, 9)]), 9, 6),
        (",Zoe,Zoë,Ada,Ben\nZoe,0,0,1,0\nZoë,0,0,0,1\nAda,1,0,0,0\nBen,0,1,0,0\n", 4, 2),
        ("Name,Closest friend here,Second closest friend\nAda,Ben,Cleo\nBen,Cleo,Dev\nCleo,Ada,\nDev,Ada,\n", 4, 5),
        ("番号,氏名,友1（番号）,友2（番号）\n1,結衣,4,\n2,翼,5,6\n3,芽依,1,\n4,陽菜,6,2\n5,健太,1,\n6,陸,3,\n", 6, 8),
        ("0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n", 4, 6),
        ("11 10\n" + "".join(f"{n} {n + 1}\n" for n in range(20, 30)), 11, 10),
        ("Name|Friend\nLee, Ann|Ray, Bo\nRay, Bo|Fox, Cy\nFox, Cy|Lee, Ann\n", 3, 3),
        ("Paare\nAmir Lee,Vera Orr\nIdris Fox,Bo Ray\nSana Kim,Timur Bey\n", 6, 3),
        ("a,b,weight\n" + "".join(f"{i},{j},{1 + (i + j) % 3}\n" for i, j in nx.complete_graph(6).edges), 6, 15),
        ("1 2 1120 1139\n1 2 1240 1288\n2 3 1480 1561\n1 2 2080 2153\n1 2 2800 2896\n", 3, 2),
        ("".join(f"{1772615400 + 20 * n} {1 + n % 2} {5 + n % 3}\n" for n in range(12)), 5, 6),
        ("Layer,student,friend,weight\n1,1,2,8\n1,2,3,3\n2,1,2,10\n2,1,3,6\n2,2,3,3\n3,1,2,8\n", 3, "2,3,1"),
        ("1;3;0;0\n2;5;4;6\n3;5;1;0\n4;6;0;0\n5;6;1;2\n6;1;3;0\n", 6, 10),
        ("1 4 5 6\n2 6 NA NA\n3 6 4 NA\n4 2 NA NA\n5 2 3 6\n6 4 NA NA\n", 6, 11),
        ("id1,id2\nw1,501\nw2,502\nw3,503\nw4,501\nw5,502\nw6,503\n", 9, 6),
        ("ID\tFriends\nP01\tP03, P04\nP03\tP04, P01, P02\nP04\tP02\nP02\tP01, P03\n", 4, 6),
        ("Tapaus,Source\n1,\n2,1\n3,1\n4,2\n5,3\n6,4\n7,2\n8,6\n", 8, 7),
        ("Ada: Ben, Cleo, Dev, Eli\nBen: Fay, Gus, Hana\n", 8, 7),
        ("Case,Contact,Minutes\nAda,Ben,5\nAda,Cleo,9\nAda Total,,14\nBen,Dev,7\nBen Total,,7\nTotal,,21\n", 4, 3),
        ("Ada,Ben,Cleo,Dev\nBen,Eli,Cleo\nFay,Gus,Ada\nCleo\nDev\nEli\nGus\n", 7, 7),
        ("from,to\nNan,Ada\nNan,Ben\nAda,Cleo\nAda,Dev\nBen,Eli\n", 6, 5),
        ("nr,alku,loppu\n1,1,4\n2,1,2\n3,2,3\n4,2,4\n5,3,5\n6,4,5\n7,1,5\n8,3,1\n", 5, 8),
    ],
)
def test_tables_that_need_no_question(text, people, edges):
    reading = read(text)
    assert (counts(reading), reading.question) == ((str(people), str(edges)), None)


def table(header, row, count=12):
    return "\n".join([header, *(row(n, name) for n, name in enumerate(NAMES[:count]))]) + "\n"


@pytest.mark.parametrize(
    ("header", "row", "people", "edges"),
    [
        ("source,target,closeness", lambda n, _: f"{n + 2},{n // 2 + 1},{2 + n * 5 % 9}", 16, 15),
        ("mentor,mentee,contact_household", lambda n, _: f"{n // 2 + 1},{n + 2},{1 + n // 3}", 16, 15),
        ("from,to,Years known", lambda n, _: f"{n % 5},{5 + n % 3},{n % 4}", 8, 15),
        ("name_i,name_j,siblings_i", lambda n, _: f"{NAMES[n % 5]},{NAMES[5 + n % 3]},{n % 4}", 8, 15),
        ("index_case,contact,days,n_contacts", lambda n, _: f"C{n // 2},C{n + 1},14,{n % 4}", 16, 15),
        (
            "ID;Height (m);Friend 1;Friend 2",
            lambda n, _: f"{n + 1};1,{40 + n};{(n + 1) % 5 + 1};{'9' * (n < 3)}",
            15,
            18,
        ),
        ("Duration,Caller,Callee", lambda n, _: f"{90 + n},{100 + n % 5},{200 + n % 3}", 8, 15),
        ("Name,Parent,Friend", lambda n, name: f"{name} Lee,{name} Orr,{NAMES[n - 1]} Lee", 15, 15),
        ("Nurse,Resident,Notes", lambda n, _: f"NUR{n % 5},RES{n % 3},{'moved here' * (n % 2)}", 8, 15),
        ("id,name,infector,doctor", lambda n, name: f"{n + 1},{name} Lee,{n // 2 + 1},Dr {NAMES[n % 3]}", 15, 14),
        (
            ",index,variable,value",
            lambda n, name: "\n".join(f"{15 * n + k},{NAMES[k]},{name},{int(k == n + 1)}" for k in range(15)),
            15,
            14,
        ),
    ],
)
def test_further_columns_about_a_person_or_a_pair_need_no_question(header, row, people, edges):
    reading = read(table(header, row, 15))
    assert (counts(reading), reading.question) == ((str(people), str(edges)), None)


@pytest.mark.parametrize(
    "text",
    [
        table("Seen at break", lambda n, name: f"{name} plays with {NAMES[n + 1]} and {NAMES[n + 2]}"),
        table("A chain", lambda n, name: f"{name} -> {NAMES[n + 1]} (day {n})"),
        table("Year 6,Year 2", lambda n, name: f"{name} A,{name} B" + " & Pia C" * (n % 4 == 3)),
        table("Name,Friend,,Name,Friend", lambda n, name: f"{name},{NAMES[(n + 1) % 12]},,{name}a,{NAMES[n - 1]}a"),
        table("Nr,Nimi,Tapasi,Pvm", lambda n, name: f"{n + 1},{name} Lee,{NAMES[-1 - n % 3]} Orr,{3 + n % 7}/8"),
        table("Member 1,Member 2,Member 3", lambda n, name: f"{name},{NAMES[n + 1]},{NAMES[n + 3]}"),
        table("", lambda n, name: f"[2024-03-05 08:{10 + n}] {name} -> {NAMES[n + 1]}: hello"),
        table("Name,Choice 1,Choice 2", lambda n, name: f"{name},{['Chess', 'Choir'][n % 2]},{['Art', 'Judo'][n % 2]}"),
        table("", lambda n, name: f"{name} Lee,Ms {name}son,07700 9001{n:02}"),
        table("", lambda n, name: ",".join([name, *("01"[(n * k + n // 2) % 3 > 0] for k in range(12))])),
        table("Topic,Attendees", lambda n, _: f"{['Site visit', 'Fire drill'][n % 2]},{n}; {n + 2}; {n + 5}"),
        table("actor,partner", lambda n, _: f"S{n // 2},S{n // 3 + 4}") + "S1,NA\n",
        "".join(table(f"{kind}\nName,Friend", lambda n, name: f"{name},{NAMES[n + 1]}") for kind in ("Bus", "Lunch")),
        table("Bay,Bed 1,Bed 2", lambda n, name: f"Bay {name[0]},{name} Lee,{name} Orr"),
        table("Index;Huisgenoten;Contacten", lambda n, name: f"{name} Lee;{name} Orr, Bo Orr;{NAMES[n - 1]} Lee", 15),
        table("", lambda n, name: f"{name}\n\t• {NAMES[n + 1]}\n\t• {NAMES[n + 2]}"),
        table(
            "rater,rated,liking", lambda n, _: "\n".join(f"{n},{k},{1 + (n + k) % 4}" for k in range(6) if k != n), 6
        ),
        table("", lambda n, name: f"{name},{NAMES[n % 3 + 12]}" + " # same desk" * (n % 4 == 0))
        + "Max,Ada\nNia,Ben\nOmar,Ben\n",
        table("Case;Contact", lambda n, name: f"{name if n % 3 == 0 else chr(34) * 4};{name}a"),
        "Group 1: Ada Lee, Ben Orr, Cleo Fox\nGroup 2: Dev Kim, Eli Ray, Fay Bey\n",
    ],
    ids=[
        "sentences",
        "remarks in brackets",
        "trios",
        "side by side",
        "names beside numbers",
        "a group in each row",
        "a chat",
        "choices of club",
        "who collects a child",
        "a square record of homework",
        "a meeting in each row",
        "one missing partner",
        "a table for each kind of link",
        "a bay in each row",
        "a further column of full names",
        "bullets",
        "ratings of all pairs",
        "comments after a pair",
        "ditto marks",
        "two groups",
    ],
)
def test_what_no_reading_explains_is_not_taken_without_a_question(text):
    assert read(text).question is not None


@pytest.mark.parametrize(
    "text",
    [
        table("Name,Mon,Tue,Wed", lambda n, name: f"{name},{'PLA'[n % 3]},{'PPL'[n % 3]},{'APP'[n % 3]}"),
        table("Name,Gender,Meals", lambda n, name: f"{name},{'FM'[n % 2]},{'NNY'[n % 3]}"),
        table("Case ID,Name", lambda n, name: f"TB-{n},{name}", 4),
        table("Flat,Resident,Swab", lambda n, name: f"F{n // 3},{name},{['negative', 'positive'][n % 2]}"),
        table("Name,Day 1,Day 2,Day 3", lambda n, name: f"{name},37.{n % 5},37.{n % 7},37.{n % 3}"),
        table("Camper,Cabin,Cough", lambda n, name: f"{name},{['Pine', 'Fox', 'Loon'][n % 3]},{'YN'[n % 2]}"),
        table("Class 9", lambda n, name: f"{n + 1}. {name} {name}son"),
        "Ada,Ben,Cleo,Dev\nEli,Fay,Gus,Hana\nIvo,Jo,Kai,Lena\nMax,Nia,Omar,Pia\nQuin,Ria,Sol,Tam\nUma,Val,Wes,Xan\n",
        table("", lambda n, name: f"{name},{7 + n * 5 % 11},{7 + n * 3 % 11},{7 + n * 7 % 11}"),
        table("Case ID,Sex,Contact with a case", lambda n, _: f"G{n},{'FM'[n % 2]},{['Yes', 'No', 'Unknown'][n % 3]}"),
        table("Pupil,Emergency contact", lambda n, name: f"{name} Lee,{name}a Lee"),
        table("Nom de famille;Prénom", lambda n, name: f"{name}son;{name}"),
        table("", lambda n, _: f"{5 + n * 0.13:.2f},{4 + n * 0.21:.2f}"),
        table(",s1,s2,s3,s4", lambda n, _: f"b{n},{n % 2},{n // 2 % 2},{n // 4 % 2},{n // 8}"),
        table(",n1,n2,n3,n4", lambda n, _: f"p{n},{n % 2},{n // 2 % 2},{n // 4 % 2},{n // 8}"),
    ],
)
def test_a_list_of_people_is_refused_as_no_network(text):
    with pytest.raises(InputError, match="no network"):
        read(text)


RING = [[name, NAMES[n - 1]] for n, name in enumerate(NAMES)]
GRID = [["", *NAMES], *([i, *("x" * (j == other) for j in NAMES)] for i, other in RING)]


CASES_AND_SOURCES = [["Case", "Source"], *([name, NAMES[n // 3]] for n, name in enumerate(NAMES[1:]))]


@pytest.mark.parametrize(
    ("rows", "label", "edges"),
    [
        ([*RING[:8], ["Walk home:"], *RING[8:]], "Walk home:", 15),
        ([*RING[:8], [], ["Tuesday"], *RING[8:]], "Tuesday", 15),
        ([*GRID, ["Times chosen"]], "Times chosen", 15),
        (
            [["No", "Child", "Caught from"], *([n, *pair] for n, pair in enumerate(RING, 1)), ["Altogether", 15]],
            "15",
            15,
        ),
        ([*CASES_AND_SOURCES, ["Ada", "index case"]], "index case", 14),
        ([["Name", "Friend 1", "Friend 2"], *RING[1:], [*RING[0], "off sick today"]], "off sick today", 15),
    ],
)
def test_a_heading_a_total_or_a_remark_does_not_become_a_person_without_a_question(rows, label, edges):
    content = delimited(rows)
    assert read(content).question.reason.startswith(f"'{label}' may be a heading")
    without, kept = offered(content)
    assert (without.labels, edge_counts(without)) == (tuple(NAMES), {"": edges})
    assert set(kept.labels) == {*NAMES, label}
    assert all(label in reading.losses[-1] for reading in (without, kept))


def test_of_two_sheets_with_the_same_people_the_first_is_read_as_released_and_the_other_named():
    book = workbook(Meet=RING, Text=[*RING, ["Ada", "Dev"]])
    reading = read(book)
    assert (counts(reading), reading.question) == (("15", "15"), None)
    assert [guess.reason for guess in reading.guesses] == ["Only the sheet 'Meet' was read, not 'Text'."]
    assert counts(read(book, part="Text")) == ("15", "16")


def test_the_page_asks_about_a_second_network_but_not_about_a_sheet_of_notes():
    notes = [["Science week"], ["Add a row each time you talk to someone."], ["Use first names please!"]]
    answers = read(workbook(Meet=RING, Notes=notes, Text=[*RING, ["Ada", "Dev"]]), attended=True).answers
    offers = {answer.options["part"]: answer.counts for answer in answers}
    assert offers == {"Meet": "15 people, 15 edges", "Text": "15 people, 16 edges"}
    assert read(workbook(Meet=RING, Notes=notes), attended=True).question is None


def test_a_sheet_that_lists_the_people_adds_those_without_a_link_whatever_its_name():
    people = [["Who", "Wing"], *([name, "East"] for name in [*NAMES, "Zed"]), ["Checked on Monday by the nurse"]]
    reading = read(workbook(Residents=people, Contacts=[["From", "To"], *RING]), attended=True)
    assert (reading.labels, edge_counts(reading), reading.guesses) == ((*NAMES, "Zed"), {"": 15}, ())
    assert reading.notes[-1] == "The sheet 'Residents' adds people without a link: 'Zed'."


def test_a_sheet_of_cases_adds_those_without_a_contact_but_a_second_network_adds_nobody():
    contacts = [["Case", "Contact"], *([f"P{n // 3}", f"C{n}"] for n in range(15))]
    cases = [["Case", "Age"], *([f"P{n}", 30 + n] for n in range(7))]
    assert counts(read(workbook(Cases=cases, Contacts=contacts))) == ("22", "15")
    later = [["Case", "Contact"], *([f"P{n}", f"D{n}"] for n in range(7))]
    reading = read(workbook(Contacts=contacts, Later=later), attended=True)
    assert [answer.counts for answer in reading.answers] == ["20 people, 15 edges", "14 people, 7 edges"]


def test_a_pair_with_ids_and_names_is_labelled_by_the_first_of_them():
    text = table("ego_id,ego_name,alter_id,alter_name", lambda n, name: f"{n},{name},{(n - 1) % 15},{NAMES[n - 1]}", 15)
    assert (read(text).columns, read(text).question) == ("i,skip,j,skip", None)


def test_a_scale_in_numbered_columns_names_nobody():
    rows = [[n + 1, (n + 4) % 30 + 1, (n + 9) % 30 + 1, n % 4 + 1, n % 5 + 1] for n in range(30)]
    assert counts(read(delimited([["id", "Friend 1", "Friend 2", "mood1", "mood2"], *rows]))) == ("30", "60")


def test_a_few_lines_about_the_study_do_not_go_before_its_table():
    assert counts(read(workbook(About=[["Collected", "March"], ["Contact", "Ms Orr"]], Data=RING))) == ("15", "15")


def test_a_sheet_of_vertices_may_have_a_title():
    people = [["", "Visual Properties"], ["Vertex", "Size"], *([name, 3] for name in [*NAMES, "Zed"])]
    reading = read(workbook(Edges=[["Vertex 1", "Vertex 2"], *RING], Vertices=people))
    assert (counts(reading), reading.question) == (("16", "15"), None)


def test_a_grid_whose_cells_tick_several_kinds_of_link_names_them_and_lets_one_be_chosen():
    kinds = ["lunch", "bus", "lunch; bus"]
    rows = [[kinds[n % 3] if cell == "x" else cell for cell in row] for n, row in enumerate(GRID)]
    assert read(delimited(rows)).notes[-1] == "All of these count as ties: 'bus', 'lunch; bus', 'lunch'."
    assert [counts(read(delimited(rows), ties=ties))[1] for ties in (None, "bus,lunch; bus")] == ["15", "10"]


def test_a_minus_beside_a_plus_is_named_and_the_page_asks_which_is_the_tie():
    rows = [[i, *("+" * (j == other) + "-" * (j == "Ada" != other and i > "J") for j in NAMES)] for i, other in RING]
    content = delimited([GRID[0], *rows])
    assert (counts(read(content)), read(content).question) == (("15", "15"), None)
    assert read(content).guesses[0].reason.startswith("A minus is read as a rejection")
    offers = [answer.counts for answer in read(content, attended=True).answers]
    assert offers == ["15 people, 15 edges", "15 people, 6 edges"]


def test_a_second_question_is_a_layer_even_if_nobody_in_it_has_a_row():
    rows = [
        [name, f"{name}a" + f"; {name}o" * (n % 2), f"{NAMES[n - 1]}; {NAMES[n - 2]}"] for n, name in enumerate(NAMES)
    ]
    full = [[cell.replace(";", " Lee;") + " Lee" for cell in row] for row in rows]
    assert read(delimited([["Case", "Home contacts", "Work contacts"], *rows])).question is not None
    reading = read(delimited([["Case", "Home contacts", "Work contacts"], *full]))
    assert (edge_counts(reading), reading.question) == ({"Home contacts": 22, "Work contacts": 30}, None)


@pytest.mark.parametrize(("heading", "is_asked"), [("contact_masked", True), ("Close friend?", False)])
def test_a_zero_unlinks_a_pair_without_a_question_only_if_its_heading_speaks_of_ties(heading, is_asked):
    rows = [["case", "contact", heading], *([*pair, int(n % 3 > 0)] for n, pair in enumerate(RING))]
    assert [counts(each)[1] for each in offered(delimited(rows))] == ["10", "15"][: 1 + is_asked]


def test_each_kind_of_link_that_is_ticked_for_a_pair_is_a_layer_whatever_its_heading():
    rows = [[*pair, int(n % 3 > 0), int(n % 3 < 2)] for n, pair in enumerate(RING)]
    assert edge_counts(read(delimited([["id1", "id2", "email", "phone"], *rows]))) == {"email": 10, "phone": 10}


def test_names_beside_other_names_are_two_groups_as_released_but_the_page_asks():
    text = table("", lambda n, name: f"{name},{name}son")
    assert (counts(read(text)), read(text, attended=False).question) == (("24", "12"), None)
    assert [answer.counts for answer in read(text, attended=True).answers] == ["24 people, 12 edges"]


def test_two_classes_one_below_the_other_are_one_table():
    def ring(title, names):
        rows = (f"{name},{names[n - 1]},{names[n - 2]}\n" for n, name in enumerate(names))
        return f"{title},,\nName,Friend 1,Friend 2\n{''.join(rows)},,\n"

    reading = read(ring("Owls", NAMES[:7]) + ring("Robins", NAMES[7:14]) + "Updated 12 March\n")
    assert (counts(reading), reading.question) == (("14", "28"), None)


def test_rows_above_a_repeated_header_are_not_titles():
    header, rows = ["Index case", "Close contact", "Date"], [[*pair, "2026-03-02"] for pair in RING[1:8]]
    assert counts(read(delimited([header, *rows[:3], [], header, *rows[3:]]))) == ("8", "7")


def test_a_survey_needs_no_question_when_it_is_longer_than_the_rows_that_are_judged():
    chance, people = random.Random(1), range(1000, 6000)
    rows = [[person, *chance.sample(people, 2)] for person in people]
    reading = read(delimited([["Participant", "Friend 1", "Friend 2"], *rows]))
    assert (reading.columns, reading.question) == ("i,names,names", None)


@pytest.mark.parametrize("label", [*LABELS[:4], lambda n: str(n + 1)])
@pytest.mark.parametrize("header", ["Name,Person1,Person2", "Name,Person1,Person2,Person3", "ID,ID1,ID2", "Nimi,P1,P2"])
def test_who_answered_is_not_lost_beside_choices_that_are_headed_like_the_ends_of_a_pair(header, label):
    chance, people = random.Random(1), list(map(label, range(15)))
    rows = [[i, *chance.sample([j for j in people if j != i], header.count(","))] for i in people]
    expected = {tuple(sorted((i, j))) for i, *others in rows for j in others}
    assert expected in [pairs(each) for each in offered(delimited([header.split(","), *rows])) if len(each.ties) == 1]


def test_numbered_pairs_as_many_as_the_people_are_not_taken_for_a_survey_without_a_question():
    for seed in range(60):
        edges = list(nx.gnm_random_graph(10, 10, seed=seed).edges)
        random.Random(seed).shuffle(edges)
        content = delimited([["id", "node1", "node2"], *([n, i + 1, j + 1] for n, (i, j) in enumerate(edges, 1))])
        assert "skip,i,j" in [each.columns for each in offered(content)]


def test_bare_row_numbers_are_not_people():
    edges = sorted(nx.gnm_random_graph(22, 43, seed=1).edges)
    reading = read(delimited([[n, i + 1, j + 1] for n, (i, j) in enumerate(edges, 1)]))
    assert (reading.question, edge_counts(reading)) == (None, {"": 43})


def test_columns_of_single_names_may_be_one_kind_of_link_or_several():
    answers = read(table("Name,Monday,Tuesday", lambda n, name: f"{name},{NAMES[n - 1]},{NAMES[n - 2]}", 15)).answers
    assert [answer.counts for answer in answers] == [
        "15 people, 15 edges in 'Monday', 15 edges in 'Tuesday'",
        "15 people, 30 edges",
    ]


def test_a_question_above_a_group_of_columns_names_their_layer():
    answers = "Ada,Ben,Cleo,Dev,\nBen,Cleo,,Ada,Dev\nCleo,Dev,Ada,Ada,\nDev,Ada,,Ben,Cleo\n"
    assert edge_counts(read(f",talk,,meet\nName,1st,2nd,1st,2nd\n{answers}")) == {"talk": 5, "meet": 5}


def test_a_third_column_of_people_is_asked_about_and_named_when_it_is_left_out():
    text = "source,target,seen_by\na,b,c\na,c,d\nb,c,d\nb,d,a\na,d,b\n"
    assert {"columns": "i,j,skip"} in [answer.options for answer in read(text).answers]
    assert read(text, columns="i,j").losses == ("Not used: 'seen_by' (which names people).",)


def test_ratings_that_link_everybody_are_a_question():
    rows = [[i, *("" if i == j else 1 + (a + b) % 3 for b, j in enumerate(NAMES[:6]))] for a, i in enumerate(NAMES[:6])]
    answers = read(delimited([["", *NAMES[:6]], *rows])).answers
    assert {answer.options["ties"]: answer.counts for answer in answers} == {
        "1,2,3": "6 people, 15 edges",
        "2,3": "6 people, 10 edges",
        "3": "6 people, 5 edges",
        "1": "6 people, 5 edges",
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("i,j,layer\na,b,meets\nb,c,meets.\na,c,texts\n", "Merged 1 layer name"),
        ("".join(f"p{n},q{n % 3},meets\n" for n in range(12)) + "p1,p2,mets\n", "check their spelling: 'mets'"),
        (",a,b,c\na,0,2,0\nb,2,0,5\nc,0,5,0\n", "Weights other than zero are ignored"),
        (CASES / "classroom/netlogo-breed.graphml", "'breed' may divide the edges into layers: 'meets', 'texts'"),
        (CASES / "classroom/tracing-pairs.csv", "'source' may divide the edges into layers"),
        (CASES / "unusual/stray_other_sheet.xlsx", "not 'notes'"),
    ],
)
def test_nothing_is_dropped_or_merged_without_a_word(content, words):
    reading = read(content.read_bytes() if isinstance(content, Path) else content)
    assert words in " ".join([*reading.notes, *(guess.reason for guess in reading.guesses)])


@pytest.mark.parametrize("name", ["layer", "e_type", "relation", "kind", "setting"])
def test_every_format_has_the_same_layers(name):
    edges = [("a", "b", "x"), ("a", "b", "y"), ("b", "c", "x")]
    graph = nx.MultiGraph([(i, j, {name: layer}) for i, j, layer in edges])
    files = ["\n".join(write(graph)) for write in (nx.generate_graphml, nx.generate_gexf, nx.generate_gml)]
    for content in *files, delimited([("source", "target", name), *edges]):
        assert edge_counts(read(content, layered="yes")) == {"x": 2, "y": 1}
        assert (read(content).question is None) == (name in ("layer", "e_type"))


@pytest.mark.parametrize(("ties", "edges"), [(None, {("1", "2"), ("2", "3")}), ("2,-1", {("1", "3"), ("2", "3")})])
def test_every_format_has_the_same_ties(ties, edges):
    cells = [[0, 1, -1], [1, 0, 2], [-1, 2, 0]]
    text = "\n".join(" ".join(map(str, row)) for row in cells)
    scipy.io.mmwrite(market := io.BytesIO(), cells)
    for content in text, f"*Vertices 3\n*Matrix\n{text}", f"dl n=3\ndata:\n{text}", market.getvalue():
        assert pairs(read(content, ties=ties)) == edges


def test_a_visible_sheet_goes_before_a_hidden_one():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Edges=[["source", "target"], ["x", "y"]], Now=[["a", "b"]])))
    book["Edges"].sheet_state = "hidden"
    book.save(saved := io.BytesIO())
    assert (pairs(read(saved.getvalue())), pairs(read(saved.getvalue(), part="Edges"))) == ({("a", "b")}, {("x", "y")})


def test_a_sheet_that_is_no_network_is_passed_over_but_not_one_that_cannot_be_opened():
    book = workbook(Class=[["Name", "Age"], *([name, 12] for name in NAMES)], Answers=[["a", "b"], ["b", "c"]])
    assert pairs(read(book)) == {("a", "b"), ("b", "c")}
    far = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="far beyond its table"):
        read(with_sheet_changed(book, lambda xml: xml.replace(b"</sheetData>", far)))


def test_a_quoted_string_does_not_open_the_graph():
    edge = "edge [ source 0 target 1 ]"
    assert pairs(read(f'Creator "a graph [ tool"\ngraph [ node [ id 0 ] node [ id 1 ] {edge} {edge} ]')) == {("0", "1")}


@pytest.mark.parametrize(
    ("encoding", "people"),
    [
        ("cp932", "山本 松本 坂本 佐藤 田中 橋本"),
        ("cp1254", "Çağan Tuğba Özge İlker Aydın Ayşe"),
        ("cp1250", "Jiří Tomáš Vojtěch Černý Lucie"),
        ("cp1250", "Gergő Zsófia Réka Szűcs Máté"),
        ("cp1250", "Kovačić Babić Saša Ivan"),
        ("cp1250", "Staś Król Jędrzej Ola"),
        ("cp1257", "Rūta Eglė Šarūnas Lukas"),
        ("cp1252", "Guðrún Þóra Davíð Ása"),
        ("cp1252", "Tõnu Jüri Ülle Kadri"),
        ("cp1252", "Hélène Bjørn José Søren"),
        ("cp1252", "João Simões Inês André"),
    ],
)
def test_names_keep_their_letters_in_the_code_page_of_their_language(encoding, people):
    names = people.split()
    text = "".join(f"{name},{names[n - 1]}\n" for n, name in enumerate(names))
    assert set(read(text.encode(encoding)).labels) == set(names)


def test_japanese_names_with_a_wide_space_are_not_read_as_signs():
    names = ["佐藤 美月", "高橋 さくら", "中村 湊", "岡本 結衣", "小林 大翔", "石川 悠真"]
    text = "出席番号,氏名,よく遊ぶ人①,よく遊ぶ人②,よく遊ぶ人③,備考\n"
    text += "".join(f"{n + 1},{name},{names[n - 1]},{names[n - 2]},,\n" for n, name in enumerate(names))
    assert set(read(text.replace(" ", "\u3000").encode("cp932")).labels) == set(names)


def test_a_degree_sign_does_not_make_french_names_czech():
    text = table("N°;Nom;Ami", lambda n, name: f"{n};{name}ïa;{NAMES[n - 1]}ïa", 15)
    assert read(text.encode("cp1252")).labels == tuple(f"{name}ïa" for name in NAMES)


@pytest.mark.parametrize("label", ["Marks & Spencer", "Lee, Ann, Jr", "Dev and Pia"])
def test_one_label_that_may_be_several_people_is_read_as_released_but_named_and_the_page_asks(label):
    content = delimited([["from", "to"], *RING, ["Ada", label], [label, "Ben"]])
    reading = read(content)
    assert (counts(reading), reading.question) == (("16", "17"), None)
    assert reading.losses[0].startswith(f"'{label}' may not be one person's name")
    assert read(content, attended=True).question.reason == reading.losses[0]


def test_the_page_asks_about_a_remark_in_the_place_of_a_contact():
    rows = [["Case", "Contact"], *RING, *([name, NAMES[n - 2]] for n, name in enumerate(NAMES)), ["Ada", "no contacts"]]
    assert read(delimited(rows), attended=True).question.reason.startswith("'no contacts' may be")


def test_random_ids_that_happen_to_look_like_words_or_numbers_are_people():
    ids = ["deadbe", *(f"{n}f3a{n}c" for n in range(10)), "402117"]
    reading = read(delimited([["Case", "Source"], *([one, ids[n // 3]] for n, one in enumerate(ids[1:]))]))
    assert (counts(reading), reading.question) == (("12", "11"), None)


def test_a_third_name_in_one_row_of_pairs_is_asked_about():
    assert ("15", "16") in map(counts, offered(delimited([*RING[:-1], [*RING[-1], "Dev"]])))


def test_a_grid_of_numbered_people_is_not_labelled_by_the_time_of_their_answers():
    rows = [[f"2026-03-04 09:{10 + i}", i, *("x" * (j == i % 6 + 1) for j in range(1, 7))] for i in range(1, 7)]
    reading = read(delimited([["Timestamp", "Number", *(f"Who? [{j}]" for j in range(1, 7))], *rows]))
    assert reading.labels == tuple("123456")


def test_a_pair_typed_with_a_hyphen_is_asked_about_but_a_double_name_is_not():
    assert read(delimited([*RING, ["Ada-Jo"]])).question.reason.startswith("'Ada-Jo' may not be one person's name")
    reading = read(delimited([*RING, ["Ada-Jo", "Ben"], ["Zoe"]]))
    assert (counts(reading), reading.question) == (("17", "16"), None)


@pytest.mark.parametrize(("own", "friend"), [("{} Moss", "{}"), ("{}", "{} Moss")])
def test_one_friend_each_is_matched_between_first_names_and_full_names(own, friend):
    rows = [[own.format(name), friend.format(NAMES[n - 3])] for n, name in enumerate(NAMES)]
    reading = read(delimited([["Name", "Friend"], *rows]))
    assert (counts(reading), reading.question) == (("15", "15"), None)


@pytest.mark.parametrize("form", ["{0}-1;{0}-2", "{0}'s mother;{0}'s father", "{0}'s Mother;{0}'s Father"])
def test_a_contact_who_is_called_after_a_case_is_not_that_case(form):
    reading = read(table("Case,Contacts", lambda _, name: f"{name},{form.format(name)}"))
    assert (counts(reading), reading.question) == (("36", "24"), None)


@pytest.mark.parametrize("relative", ["mother", "Mother"])
def test_somebody_called_after_another_person_is_not_that_person(relative):
    text = table("Name,Contacts", lambda n, name: f"{name},{NAMES[n + 1]}'s {relative};Dr Rao")
    assert counts(read(text)) == ("25", "24")


@pytest.mark.parametrize("form", ["{} moss", "{} (7B)"])
def test_a_longer_form_of_a_name_is_matched_however_it_is_typed(form):
    rows = [[name, ";".join(form.format(NAMES[n - step]) for step in (1, 3))] for n, name in enumerate(NAMES)]
    reading = read(delimited([["Name", "Friends"], *rows]))
    assert (counts(reading), reading.question) == (("15", "30"), None)


def test_the_numbers_of_a_case_and_of_its_contacts_are_not_linked_beside_their_names():
    head = ["record_id", "case_name", "contact_number", "contact_name"]
    rows = []
    for n, name in enumerate(NAMES[:10], 1):
        rows += [[n, f"{name} Moss", "", ""], *([n, "", k, f"{NAMES[n + k]} Rao{'s' * n}"] for k in range(1, 4))]
    assert read(delimited([head, *rows])).question


@pytest.mark.parametrize("first", [1, 101])
def test_a_duration_beside_each_contact_names_nobody(first):
    rows = [[first + n, first + (n + 3) % 24, 1 + n % 4, first + (n + 7) % 24, 1 + n % 3] for n in range(24)]
    content = delimited([["record_id", "contact_1", "contact_1_dur", "contact_2", "contact_2_dur"], *rows])
    reading = read(content)
    # Among the people 1 to 24, the durations may as well be some of them.
    assert (counts(reading), reading.question is not None) == (("24", "48"), first == 1)


def test_a_list_of_full_names_is_not_a_longer_form_of_its_first_name():
    people = [f"{name} Moss" for name in NAMES]
    rows = [[people[n], " / ".join([people[n + 1], *people[n + 7 : n + 10]])] for n in range(6)]
    reading = read(delimited([["Caso", "Contactos estrechos"], *rows]))
    assert (counts(reading), reading.question) == (("15", "24"), None)
