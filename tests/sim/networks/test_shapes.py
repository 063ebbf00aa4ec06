"""Each kind of file that classes bring, as they really write it."""

import csv
from pathlib import Path

import networkx as nx
import pytest

from sim.base.errors import InputError
from sim.networks.files import Selection, select_layers
from tests.sim.networks.writers import WORKBOOKS, edge_counts, pairs, read, with_sheet_changed, workbook, zipped

CASES = Path(__file__).with_name("cases")
EXPECTED = list(csv.DictReader((CASES / "expected.tsv").read_text().splitlines(), delimiter="\t"))
RING = {("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Di"), ("Ann", "Di")}
LOG = "t,i,j,duration\n1,a,b,20\n2,b,a,0\n3,a,b,40\n3,b,c,100\n4,c,d,20\n5,c,d,20\n"


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_the_files_that_were_misread(case):
    reading = read((CASES / case["file"]).read_bytes())
    assert ",".join(map(str, edge_counts(reading).values())) == case["edges"]
    assert {len(layer.labels) for layer in reading.layers.values()} == {int(case["people"])}
    assert not any(guess.is_doubtful for guess in reading.guesses)


@pytest.mark.parametrize("name", ["yed.graphml", "bundle.csv.zip", "graph.gml", "pajek.net", "ucinet-matrix.dl"])
def test_names_replace_made_up_ids(name):
    assert read((CASES / name).read_bytes()).layers == read((CASES / "survey-cell.csv").read_bytes()).layers


@pytest.mark.parametrize(
    "text",
    [
        "Name,Friends\nAnn,Bo;Di\nBo,Cy;Ann\nCy,Di;Bo\nDi,Ann;Cy\n",
        "Name,Friends\nAnn,Bo,Di\nBo,Cy,Ann\nCy,Di\nDi,Ann,Cy\n",
        "Name,Friends\nAnn,Bo and Di\nBo,Cy & Ann\nCy,Bo Di\nDi,N/A\n",
        "Name,Friends\nAnn,\"['Bo', 'Di']\"\nBo,['Cy']\nCy,['Di']\nDi,[]\n",
        "Ann: Bo, Di\nBo: Cy\nCy: Di, Bo\nDi:\n",
        "Name,Best friend,Second friend\nAnn,Bo,Di\nBo,Cy,\nCy,Di,Bo\nDi,none,\n",
        "Friends,Your name\nBo; Di,Ann\nCy,Bo\nBo; Di,Cy\nAnn,Di\n",
        "Timestamp,Email,Name,Age,Pick one\n"
        + "".join(f"3/4/2026 9:10,{i}@x.org,{i},12,{j}\n" for i, j in [*sorted(RING - {("Ann", "Di")}), ("Di", "Ann")]),
        "ID,Start time,Completion time,Email,Name,Your name,Who are your friends?\n"
        + "".join(
            f"{n},3/4/26 9:10:00,3/4/26 9:11:00,anonymous,,{row}\n"
            for n, row in enumerate(["Ann,Bo;Di;", "Bo,Cy;", "Cy,Di;Bo;", "Di,Ann;"], 1)
        ),
        'StartDate,Q1,Q2\nStart Date,Your name,Your friends\n"{""ImportId"":""startDate""}",x,y\n'
        + "".join(f"2026-03-04 09:10:00,{row}\n" for row in ['Ann,"Bo,Di"', "Bo,Cy", 'Cy,"Di,Bo"', "Di,Ann"]),
        "#,Name,Friend 1,Friend 2\n1,Ann,Bo,Di\n2,Bo,Cy,\n3,Cy,Di,Bo\n4,Di,Ann,\n",
        "Class 8b,,\nTeacher:,Ms Hill,\nName,1. Choice,2. Choice\nAnn,Bo,Di\nBo,Cy,\nCy,Di,Bo\nDi,Ann,\n",
        "Your name,Who do you meet?\nAnn,Bo Ray; Di Orr\nBo,Cy Fox\nCy,Di Orr; Bo Ray\nDi,Ann Lee\n",
        "id,student,friend\n1,Ann,Bo\n2,Ann,Di\n3,Bo,Cy\n4,Cy,Di\n",
        "Student,Friend\nAnn,Bo\n,Di\nCy,Bo\n,Di\n",
        "source,target,mutual\nAnn,Bo,1\nAnn,Di,0\nBo,Cy,0\nCy,Di,1\n",
        "Ann -> Bo\nBo -> Cy\nCy -> Di, Bo\nDi -> Ann\n",
        "0,1\nAnn,Bo\nBo,Cy\nCy,Di\nDi,Ann\n",
        ",Ann,Bo,Cy,Di,Summe\nAnn,0,1,0,1,2\nBo,1,0,1,0,2\nCy,0,1,0,1,2\nDi,0,0,0,0,0\nSumme,1,2,1,2,6\nKey:,1 = yes\n",
        "Nimi,K [Ann],K [Bo],K [Cy],K [Di]\nAnn,ei,joo,ei,joo\nBo,ei,ei,joo,ei\nCy,ei,ei,ei,joo\nDi,ei,ei,ei,ei\n",
        "Ann Bo Cy Di\nAnn 0 1 0 1\nBo 1 0 1 0\nCy 0 1 0 1\nDi 1 0 1 0\n",
        "Ann,Bo,Cy,Di\n0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n",
        "Ann,0,1,0,1\nBo,1,0,1,0\nCy,0,1,0,1\nDi,1,0,1,0\n",
        "Class 7b\n\n,Ann,Bo,Cy,Di,Total\nAnn,,x,,x,2\nBo,,,x,,1\nCy,-1,,,x,1\nTotal,0,1,1,2,4\n",
        ",Ann,Bo,Cy,Di\n0,0,1,0,1\n1,1,0,1,0\n2,0,1,0,1\n3,1,0,1,0\n",
        "a,b,close\nAnn,Bo,yes\nAnn,Cy,no\nAnn,Di,yes\nBo,Cy,yes\nBo,Di,no\nCy,Di,yes\n",
        "from,to\nAnn,Bo\nBo,Cy\nCy,Di\nDi,Ann\nAnn,NA\nBo,NA\n",
        "2026-03-04 09:10 Ann Bo\n2026-03-04 09:20 Bo Cy\n2026-03-05 10:00 Cy Di\n2026-03-05 10:00 Di Ann\n",
        "20 Ann Bo 1A 1A\n40 Bo Cy 1A 1B\n40 Cy Di 1B 1B\n60 Di Ann 1B 1A\n80 Ann Bo 1A 1A\n",
        "from,to,who,with\n9:00,9:20,Ann,Bo\n9:00,9:40,Bo,Cy\n9:20,9:40,Cy,Di\n9:40,10:00,Di,Ann\n",
    ],
)
def test_one_ring_in_many_hands(text):
    reading = read(text)
    assert (pairs(reading), reading.layer(None).labels) == (RING, ("Ann", "Bo", "Cy", "Di"))
    assert not any(guess.is_doubtful for guess in reading.guesses)


def test_one_misspelt_name_does_not_make_all_pairs_linked():
    text = (CASES / "dyads-strength.csv").read_text().replace("Mira,Tobin", "mira,Tobin", 1)
    assert len(pairs(read(text))) == 20


def test_first_names_and_surnames_in_two_columns_are_one_name():
    text = "First name,Last name,Friends\nAnn,Lee,Bo Ray; Ann Orr\nBo,Ray,Ann Orr\nAnn,Orr,Ann Lee; Bo Ray\n"
    assert read(text).layer(None).labels == ("Ann Lee", "Ann Orr", "Bo Ray")


def test_people_who_give_their_own_number_are_not_the_forms_row_numbers():
    text = "ID,Your number,Who do you meet?\n1,4,1;2\n2,3,4;\n3,2,1;\n4,1,2;4\n"
    assert pairs(read(text)) == {("1", "4"), ("2", "4"), ("3", "4"), ("1", "2")}


def test_a_survey_whose_names_match_nobody_is_in_doubt():
    guess = read("Code,Who do you meet?\nx1,Ann; Bo; Cy\nx2,Bo; Di\nx3,Ann; Cy\n").question
    assert guess.reason.startswith("Nothing shows for certain that two columns name the same people")


def test_what_igraph_and_gephi_write_beside_the_edges_does_no_harm():
    gml = 'graph [ node [ id 0 name "a" age NaN ] node [ id 1 name "b" ] edge [ source 0 target 1 ] ]'
    edge = '<edge source="a" target="b"><spells><spell timestamp="1.0"/></spells></edge>'
    gexf = f'<gexf><graph mode="dynamic" timeformat="datetime"><edges>{edge}</edges></graph></gexf>'
    assert pairs(read(gml)) == pairs(read(gexf)) == {("a", "b")}


def test_a_comma_inside_a_name_does_not_divide_it():
    text = 'Name,Friends\n"Lee, Ann","Ray, Bo, Fox, Cy"\n"Ray, Bo","Fox, Cy"\n"Fox, Cy","Ray, Bo; Orr, Di"\n'
    assert read(text).layer(None).labels == ("Fox, Cy", "Lee, Ann", "Orr, Di", "Ray, Bo")
    assert "no row of their own, so check the spelling: 'Orr, Di'." in read(text).notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "Name,talk 1,talk 2,meet 1,meet 2\na,b,c,d,\nb,c,,a,d\nc,d,,,\nd,,,b,\n",
        "Name,talk [a],talk [b],talk [c],talk [d],meet [a],meet [b],meet [c],meet [d]\n"
        "a,,x,x,,,x,,x\nb,,,x,,,,,x\nc,,,,x,,,,\nd,,,,,,,,\n",
        "ego,alter,talk,meet\na,b,2,1\na,c,1,0\na,d,0,3\nb,c,1,0\nb,d,0,1\nc,d,4,NA\n",
        '*Vertices 4\n*Arcs :1 "talk"\n1 2\n1 3\n2 3\n3 4\n*Edges :2 "meet"\n1 2\n1 4\n2 4\n',
        "dl n=4 nm=2 format=edgelist1\nlevel labels:\ntalk,meet\ndata:\n1 2\n1 3\n2 3\n3 4\n!\n1 2\n1 4\n2 4\n",
    ],
)
def test_a_layer_for_each_question(text):
    assert edge_counts(read(text)) == {"talk": 4, "meet": 3}


def test_layers_in_the_files_of_graph_programs():
    graph = nx.MultiGraph([("a", "b", {"e_type": "x"}), ("a", "b", {"e_type": "y"}), ("b", "c", {"e_type": "x"})])
    for lines in nx.generate_graphml(graph), nx.generate_gexf(graph), nx.generate_gml(graph):
        assert edge_counts(read("\n".join(lines))) == {"x": 2, "y": 1}
    edges = '<edge source="a" target="b" kind="x" type="directed"/><edge source="a" target="b" kind="y"/>'
    gephi = f'<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph><edges>{edges}</edges></graph></gexf>'
    assert edge_counts(read(gephi)) == {"x": 1, "y": 1}


def test_a_group_node_is_nobody():
    inside = '<graph><node id="a"/><node id="b"/></graph>'
    edges = '<edge source="a" target="b"/><edge source="g" target="a"/>'
    reading = read(f'<graphml><graph><node id="g">{inside}</node>{edges}</graph></graphml>')
    assert reading.layer(None).labels == ("a", "b")
    assert "Skipped 1 edge to a group node (line 1)." in reading.notes


def test_a_node_with_an_attribute_called_group_is_somebody():
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, "7B", "group")
    for lines in nx.generate_graphml(graph), nx.generate_gexf(graph):
        assert pairs(read("\n".join(lines))) == {("a", "b"), ("b", "c")}


def test_dates_with_points_are_times_and_not_numbers():
    reading = read("Fall;Kontakt;am;bis\nAnn;Bo;04.11.2021;14.11.2021\nBo;Cy;14.11.2021;24.11.2021\n")
    assert (reading.columns, pairs(reading)) == ("i,j,time,time", {("Ann", "Bo"), ("Bo", "Cy")})


def test_a_log_says_what_it_did_with_nobody_and_with_zero():
    notes = " ".join(read((CASES / "bluetooth-sentinels.csv").read_bytes()).notes)
    assert "stand-ins for nobody" in notes
    assert "A 0 under 'distance_m' describes a pair" in read((CASES / "time-i-j-distance.csv").read_bytes()).notes[-1]
    assert read("-1 0\n0 1\n1 2\n2 3\n").layer(None).labels[0] == "-1"


@pytest.mark.parametrize("dialect", ["text", *WORKBOOKS])
def test_a_failed_formula_is_nobody(dialect):
    rows = [["source", "target"], ["a", "b"], ["b", "#N/A"], ["#REF!", "c"], ["b", "c"]]
    reading = read(WORKBOOKS[dialect](rows) if dialect in WORKBOOKS else "\n".join(map(",".join, rows)))
    assert reading.layer(None).labels == ("a", "b", "c")
    assert "Skipped 2 spreadsheet errors such as #N/A (lines 3, 4)." in reading.notes


def test_a_stray_cell_in_the_far_corner_is_named():
    book = workbook(Sheet=[["a", "b"], ["b", "c"]])
    far = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="far beyond its table"):
        read(with_sheet_changed(book, lambda xml: xml.replace(b"</sheetData>", far)))


def test_a_zip_of_several_networks_is_in_doubt_until_one_is_named():
    content = zipped(**{"friends.csv": "a,b\nb,c\n", "meets.csv": "x,y\n", "__MACOSX/._meets.csv": "\0"})
    (guess,) = read(content).guesses
    assert (guess.option, guess.alternatives, guess.is_doubtful) == ("part", ("meets.csv",), True)
    assert pairs(read(content, part="meets.csv")) == {("x", "y")}


def test_three_columns_of_the_same_numbers_are_in_doubt():
    text = "1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n"
    assert [(guess.option, guess.is_doubtful) for guess in read(text).guesses] == [("columns", True)]
    for shape, edges in ("survey", 10), ("pairs", 5):
        reading = read(text, shape=shape)
        assert len(pairs(reading)) == edges
        assert not any(guess.is_doubtful for guess in reading.guesses)


@pytest.mark.parametrize(
    ("meetings", "weight", "kept"), [(None, None, 3), ("2", None, 2), ("3", None, 1), (None, "60", 2), ("2", "60", 1)]
)
def test_pairs_are_kept_by_their_meetings_and_their_total_weight(meetings, weight, kept):
    selection = Selection({"contact": meetings}, {"contact": weight})
    layer = select_layers({"contact": read(LOG).ties_of(None)}, selection).checked()["contact"]
    assert (len(layer.edges), len(layer.labels)) == (kept, 4)


@pytest.mark.parametrize(
    ("text", "selection", "cause"),
    [
        (LOG, Selection({"info": "4"}), "most meetings of a pair are 3, and the largest weight is 100"),
        (LOG, Selection({"info": "often"}), "must be a number"),
        ("a b", Selection({}, {"info": "2"}), "no weights"),
    ],
)
def test_a_choice_of_pairs_that_cannot_be_met_is_refused(text, selection, cause):
    with pytest.raises(InputError, match=cause):
        select_layers({"info": read(text).ties_of(None)}, selection).checked()


def test_spellings_are_pointed_out_and_merged_across_both_files():
    info, contact = "Mira,Bo\nMira,José\nmira,Bo\n-1,1\n", "Mira.,Jose\nＭｉｒａ,Bo\nJosé,Bo\nがき,かき\n"
    ties = {"info": read(info).ties_of(None), "contact": read(contact).ties_of(None)}
    apart, merged = (select_layers(ties, Selection(merge_names=merge)) for merge in (False, True))
    assert apart.lookalikes.endswith(": 'José' and 'Jose'; 'Mira', 'Ｍｉｒａ', 'mira' and 'Mira.'.")
    assert len(apart.layers["info"].edges) == 4
    assert merged.layers["info"].labels == ("-1", "1", "Bo", "José", "Mira")
    assert merged.layers["contact"].labels == ("Bo", "José", "Mira", "かき", "がき")
    assert (len(merged.layers["info"].edges), merged.ties["info"].meetings.max()) == (3, 2)


def test_numbers_hide_the_names_and_keep_both_layers_in_step():
    ties = dict(
        zip(("info", "contact"), read((CASES / "survey-two-questions.xlsx").read_bytes()).ties.values(), strict=True)
    )
    named, numbered = (select_layers(ties, Selection(number_people=hide)).layers for hide in (False, True))

    def both(layers):
        return nx.MultiGraph(
            [(*edge, {"layer": slot}) for slot, layer in layers.items() for edge in layer.edges.tolist()]
        )

    assert numbered["info"].labels == numbered["contact"].labels == tuple("12345678")
    assert nx.is_isomorphic(
        both(named), both(numbered), edge_match=nx.isomorphism.categorical_multiedge_match("layer", "")
    )
    assert numbered["info"].edges.tolist() != named["info"].edges.tolist()
    assert numbered == select_layers(ties, Selection(number_people=True)).layers
