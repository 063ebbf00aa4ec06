from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from sim import Scenario
from sim.links.parsing import edit_link, open_link

GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (1, 3)])
SURVEY = Path(__file__).with_name("cases") / "survey-two-questions.xlsx"


@pytest.mark.parametrize(
    "given",
    [
        list(GRAPH.edges),
        GRAPH.edges,
        iter([("0", "1", 2.5), (1, 2, 1), (2, 3, 1), (1, 3, 1), (0, 3, 0)]),
        np.array(GRAPH.edges),
        np.array([(*edge, 0.5) for edge in GRAPH.edges]),
        nx.to_numpy_array(GRAPH),
        np.triu(nx.to_numpy_array(GRAPH)).astype(bool),
        nx.to_numpy_array(GRAPH).tolist(),
        nx.to_numpy_array(GRAPH, nonedge=np.inf),
        nx.to_numpy_array(GRAPH, nonedge=np.nan),
        nx.to_numpy_array(GRAPH, nonedge=-1),
        nx.Graph([*GRAPH.edges, (0, 3, {"weight": 0})]),
        nx.to_scipy_sparse_array(GRAPH),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(weight zero|negative number)")
def test_pairs_and_matrices_give_the_graphs_layer(given):
    assert Scenario().with_networks(contact=given) == Scenario().with_networks(contact=GRAPH)


def test_a_path_and_a_layer_of_it(tmp_path):
    nx.write_gml(GRAPH, path := tmp_path / "graph")
    assert Scenario().with_networks(info=path, contact=str(path)) == Scenario().with_networks(info=GRAPH, contact=GRAPH)
    assert len(Scenario().with_networks(contact=(SURVEY, "sit with"))["contact_file"].edges) == 16
    path.write_text("Mira,Bo\nBo,mira\n")
    with pytest.warns(UserWarning, match="look like one person"):
        Scenario().with_networks(info=path)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *(
            (given, "a list of pairs, or a square")
            for given in (7, [1, 2], ["ab", "bc"], {"a": "b"}, [], np.ones((4, 5)))
        ),
        ("no such file.csv", "No such file"),
        (SURVEY, "Write info=.path, layer name"),
    ],
)
def test_anything_else_is_told_what_is_taken(given, cause):
    with pytest.raises(ValueError, match=cause):
        Scenario().with_networks(info=given)


def test_python_raises_the_commands_question_and_warns_of_what_it_leaves_out(tmp_path):
    with pytest.raises(ValueError, match=r"(?s)Which values are ties.*\(12 people, 17 edges\): --ties 1\n"):
        Scenario().with_networks(info=SURVEY.parent / "classroom/missing-codes.dat")
    (path := tmp_path / "f").write_text("source,target\na,b\nb,c\nc,#N/A\n")
    with pytest.warns(UserWarning, match="Skipped 1 spreadsheet error"):
        assert len(Scenario().with_networks(info=path)["info_file"].edges) == 2


def test_python_keeps_a_label_that_looks_like_no_person_and_warns_of_it(tmp_path):
    (path := tmp_path / "f").write_text(
        "Case,Source\nAda,not traced\nBen,Ada\nCy,Ada\nDi,Ben\nEli,Ben\nFay,Di\nGus,Di\n"
    )
    with pytest.warns(UserWarning, match="'not traced' may be a heading, a remark or a word for nobody"):
        assert "not traced" in Scenario().with_networks(info=path)["info_file"].labels


def test_a_graphs_layers_are_merged_with_a_warning_unless_one_is_named():
    graph = nx.MultiGraph([(0, 1, {"layer": "x"}), (0, 1, {"layer": "y"}), (1, 2, {"layer": "x"})])
    with pytest.warns(UserWarning, match="'layer' may divide the edges into layers: 'x', 'y'"):
        assert len(Scenario().with_networks(info=graph)["info_file"].edges) == 2
    assert len(Scenario().with_networks(info=(graph, "y"))["info_file"].edges) == 1


def test_a_graphs_labels_stay_as_they_are():
    labels = (" a", "#N/A", "a  b", "x" * 2000)
    assert Scenario().with_networks(info=nx.path_graph(labels))["info_file"].labels == labels


def test_a_default_that_nobody_set_is_fitted_to_few_people():
    for opened in open_link("model=response&n=30"), edit_link("model=response", {"n": "30"}):
        assert (opened.problems, opened.scenario.n) == ((), 30)
        assert opened.scenario["info_k"] < 8
        assert "The default of 8 is impossible with n = 30, so info_k is" in opened.scenario.notes[0]
        assert open_link(opened.link).checked().scenario == opened.scenario
    for chosen in 8, 9:
        with pytest.raises(ValueError, match=f"info_k = {chosen} is impossible"):
            Scenario("response", n=30, info_k=chosen)
