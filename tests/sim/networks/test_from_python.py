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
        nx.to_scipy_sparse_array(GRAPH),
    ],
)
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


def test_a_default_that_nobody_set_is_fitted_to_few_people():
    for opened in open_link("model=response&n=30"), edit_link("model=response", {"n": "30"}):
        assert (opened.problems, opened.scenario.n) == ((), 30)
        assert opened.scenario["info_k"] < 8
        assert "The default of 8 is impossible with n = 30, so info_k is" in opened.scenario.notes[0]
        assert open_link(opened.link).checked().scenario == opened.scenario
    for chosen in 8, 9:
        with pytest.raises(ValueError, match=f"info_k = {chosen} is impossible"):
            Scenario("response", n=30, info_k=chosen)
