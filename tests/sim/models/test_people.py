"""Chosen people: their keys, and what each kind does."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import sim
from sim import Scenario
from sim.engines.awareness.layout import ignorers
from sim.links.exports import export_scenario, import_scenario
from sim.links.parsing import edit_link, open_link, open_pairs
from sim.models.catalogue import MODELS
from sim.models.people import MOST_CHOSEN
from sim.scenario import record_of
from tests.harness.exact import exact_means
from tests.harness.inside import engine, setup
from tests.harness.pictures import painted, table
from tests.harness.plain import EVERYTHING
from tests.harness.stats import assert_mean, histories

PATH, STAR = nx.path_graph(4), nx.star_graph(3)
CHOICES = [{"first_cases": "1"}, {"ignorers": "0"}, {"messengers": "0,2"}, {"immune": "1"}]
# Everything is certain: the disease takes one contact a step, and care protects fully.
CERTAIN = {"disease": "sir", "beta": 1, "mu": 1, "gamma": 0, "delta": 1, "steps": 12, "runs": 2}


def on(graph, people, **values):
    return Scenario("sandbox", **values).with_networks(info=graph, contact=graph).replace(**people)


@pytest.mark.parametrize("disease", ["sis", "sir"])
@pytest.mark.parametrize("graph", [PATH, STAR], ids=["path", "star"])
@pytest.mark.parametrize("people", CHOICES, ids=lambda people: next(iter(people)))
def test_the_kernel_follows_the_exact_chain(people, graph, disease):
    s = on(graph, people, **EVERYTHING, disease=disease, infected=0, steps=3, runs=3200)
    runs = histories(s)
    for state, expected in exact_means(s).items():
        if state in runs.series:
            assert_mean(runs.series[state], expected, rounding=1e-9)


@pytest.mark.parametrize(
    ("graph", "people", "told", "cases"),
    [
        (nx.path_graph(6), {"first_cases": "0"}, 0, 6),
        (nx.path_graph(6), {"first_cases": "0", "immune": "3"}, 0, 3),
        (nx.path_graph(6), {"first_cases": "0", "messengers": "2"}, 0, 2),
        (nx.path_graph(6), {"first_cases": "0"}, 1, 1),
        (nx.path_graph(6), {"first_cases": "0", "ignorers": "0,1"}, 1, 3),
        (nx.star_graph(5), {"first_cases": "1"}, 0, 6),
        (nx.star_graph(5), {"first_cases": "1,2", "immune": "0"}, 0, 2),
        (nx.star_graph(5), {"first_cases": "1", "messengers": "0"}, 0, 1),
        (nx.star_graph(5), {"first_cases": "1", "ignorers": "0"}, 1, 6),
    ],
)
def test_a_certain_outbreak_in_the_simulation_and_both_theories(graph, people, told, cases):
    result = sim.run(on(graph, people, **CERTAIN, lambda_=told))
    for curves in result.simulation, result.theory, result.refined:
        # The refined theory caps a chance at 0.999, at each of up to six contacts.
        assert 6 * curves.summary["ever_infected"] == pytest.approx(cases, abs=0.03)


@pytest.mark.parametrize("graph", [PATH, STAR], ids=["path", "star"])
@pytest.mark.parametrize("more", [{}, {"immune": "2"}, {"messengers": "0,2"}])
def test_the_refined_theory_is_exact_on_a_tree_from_a_chosen_case(graph, more):
    s = on(graph, {"first_cases": "1"} | more, disease="sir", beta=0.5, mu=0.3, lambda_=0, delta=1, steps=5, runs=1)
    refined, exact = sim.run(s).refined.series, exact_means(s)
    for state in "infected", "recovered":
        assert refined[state] == pytest.approx(exact[state], abs=1e-5)


@pytest.mark.parametrize("disease", ["sis", "sir"])
def test_shares_sum_to_one_and_lanes_agree_with_single_solutions(disease):
    s = Scenario("sandbox", n=60, disease=disease, immune="1,2,3", messengers="3,9", ignorers="4", steps=30)
    result = sim.run(s)
    for curves in result.simulation, result.theory, result.refined:
        health = [row for state, row in curves.series.items() if "aware" not in state]
        assert np.sum(health, axis=0) == pytest.approx(1, abs=1e-5)
        assert curves.series["vaccinated"] == pytest.approx(0.05)
        assert curves.series["aware"].min() >= 2 / 60 - 1e-6
    other = s.replace(immune="7", messengers="")
    lanes = engine(s).theory([setup(s), setup(other), setup(s)]).series["infected"]
    assert lanes[:2] == pytest.approx(np.array([sim.run(x).theory.series["infected"] for x in (s, other)]), abs=1e-5)


def test_a_run_does_not_depend_on_the_messengers_of_other_lanes():
    plain, told = Scenario("sandbox", n=60, steps=20), Scenario("sandbox", n=60, steps=20, messengers="1,2")
    mixed = engine(plain).simulate([(setup(plain), 0), (setup(told), 0)]).series["aware"]
    assert mixed.tolist() == [engine(s).simulate([(setup(s), 0)]).series["aware"][0].tolist() for s in (plain, told)]


def test_thresholds_know_the_immune_and_the_messengers():
    star = on(nx.star_graph(9), {}, lambda_=0, gamma=0.5, mu=0.2, runs=1)
    # Λ of a star is the root of its leaves, and a careful hub halves its square.
    for people, largest in ({}, 3), ({"immune": "1,2,3,4,5"}, 2), ({"messengers": "0"}, 4.5**0.5):
        assert sim.run(star.replace(**people)).beta_c == pytest.approx(0.2 / largest)
    shielded = sim.run(star.replace(immune="0"))
    assert (shielded.beta_c, shielded.refined.beta_c) == (None, None)
    # With immunity, a case in a 3-regular network has two onward contacts, and infects each with chance T.
    regular = on(nx.random_regular_graph(3, 40, 1), {}, disease="sir", lambda_=0, delta=1, gamma=0.5, mu=0.2, runs=1)
    careless, careful = (sim.run(regular.replace(messengers=who)).refined.beta_c for who in ([], range(40)))
    assert careful == pytest.approx(2 * careless, rel=0.01)


def test_chosen_ignorers_add_to_the_share_and_a_messenger_leaves_it():
    s = Scenario("omega", n=50)
    share = set(ignorers(setup(s)).tolist())
    leaving, joining = min(share), min(set(range(50)) - share)
    changed = s.replace(messengers=leaving + 1, ignorers=joining + 1)
    assert set(ignorers(setup(changed)).tolist()) == share - {leaving} | {joining}


@pytest.mark.parametrize("model", MODELS)
def test_chosen_first_cases_replace_the_random_ones_in_every_model(model):
    s = Scenario(model, n=100, infected=0.3, first_cases="7, 3", steps=5, runs=2)
    assert np.flatnonzero(engine(s).record().news[0] | engine(s).record().health[0]).tolist() == [2, 6]
    result = sim.run(s)
    assert [curves.series["infected"][0] for curves in (result.simulation, result.theory)] == pytest.approx([0.02] * 2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"immune": "101"}, "immune names .101., who is not among the people 1 to 100"),
        ({"first_cases": "Mira"}, "first_cases names .Mira."),
        ({"immune": "3", "first_cases": "3,4"}, ".3. cannot be both immune and a first case"),
        ({"messengers": "3", "ignorers": "3"}, ".3. cannot be both a messenger and an ignorer"),
        ({"immune": range(1, MOST_CHOSEN + 2)}, "51 people, and the limit is 50"),
        ({"n": 20, "immune": range(1, 21)}, "nobody is left"),
    ],
)
def test_a_bad_choice_is_refused_by_name(changes, cause):
    with pytest.raises(ValueError, match=cause):
        Scenario("omega", **{"n": 100} | changes)


@given(st.sets(st.text(max_size=6), min_size=1, max_size=4))
@example({"Smith, J", ' say "hi" ', "3e 5", "A:b%2C&amp;#+"})
@example({"", "#N/A"})
def test_any_label_survives_links_pins_and_exports(labels):
    s = on(nx.path_graph([*labels, "somebody else"]), {"immune": list(labels)})
    layer = s.info_file
    find = {layer.digest: layer}.get
    opened = edit_link(s.to_link(), {"pin": "add"}, find).checked()
    reopened = open_link(opened.link, find).checked()
    assert set(reopened.scenario["immune"]) == labels
    assert reopened.pins == (record_of(s),)
    assert import_scenario(export_scenario(opened).encode()).checked().scenario == record_of(s)
    assert s.replace(immune=s.to_dict()["immune"]) == s


@pytest.mark.parametrize("view", ["curves", "watch", "compare", "sweep", "heatmap", "threshold"])
def test_every_view_draws_them_and_labels_stay_text_in_its_table(view):
    s = on(nx.wheel_graph(["=1+1", "a,b", *"cdefghij"]), {}, steps=20, runs=3, mu=0.5)
    people = {"immune": "=1+1", "messengers": '"a,b"', "first_cases": "c", "ignorers": "d"}
    pairs = record_of(s).pairs() | people | {"view": view, "points": "2"}
    rows = table(painted(open_pairs(pairs, {s.info_file.digest: s.info_file}.get).checked()))
    assert {(row["immune"], row["messengers"]) for row in rows} == {("'=1+1", '"a,b"')}


def test_choices_are_not_lost_to_a_smaller_crowd_or_a_missing_file():
    shrunk = edit_link("n=100&immune=80", {"n": "50"})
    assert (shrunk.scenario.n, shrunk.scenario["immune"], len(shrunk.problems)) == (100, ("80",), 1)
    waiting = open_link(f"contact_file={'a' * 24}&immune=Mira")
    assert (waiting.problems, waiting.pairs()["immune"]) == ((), "Mira")
