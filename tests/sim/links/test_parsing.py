from urllib.parse import quote

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import Scenario
from sim.links.parsing import edit_link, no_networks, open_link, query
from sim.links.shortening import short_link
from sim.links.view import VIEW_CHOICE, VIEW_KEYS
from sim.models.catalogue import MODELS
from sim.models.people import entry
from sim.scenario import record_of
from tests.sim.networks.writers import layer_of


@pytest.mark.parametrize(
    "link",
    [
        "model=omega&beta=0.3&omega_by=degree_high",
        "?beta=0,3&omega_by=degree_high",
        "?v=1&#038;beta=0.3&#38;omega_by=degree_high",
        "https://school.example/class/?v=1&amp;BETA=0%2C3&amp;Omega_By=DEGREE_HIGH#top",
        "/?utm_source=mail&beta=3e-1&omega_by=degree_high&fbclid=x&",
        " <http://localhost:8050/?beta=.3&omega_by=degree_high&view=heatmap&x=mu> \n",
    ],
)
def test_links_are_read_as_people_pass_them_on(link):
    assert Scenario.from_link(link) == Scenario("omega", beta=0.3, omega_by="degree_high")


PASTED = [
    *("{}).", "({})", "“{}”,", "**{}**", "`{}`", "<{}>.", "{}!?", "{}/", "{}。", "{}👍", "{}&).", "{}%22%3E"),
    *("{}\u200b", "\ufeff{}%E2%80%8B", "\u2066{}\u2069", "{}%C2%A0"),
    *("{}?utm_source=chat", "{}).?utm_source=chat&utm_medium=x).", "[{0}]({0})"),
]


@pytest.mark.parametrize(
    "link",
    [
        "lesson=slow-news",
        "preset=feng-fig5&panel=b",
        "model=response&n=10,000",
        "view=compare&by=beta&values=0.1,0.3",
        "challenge=vaccinate&immune=3,8",
        "first_cases=3,8",
        "pin1=model:omega,beta:0.3",
        "pin1=model:omega,immune:3%252C8",
        "beta=0.3&immune=",
        "",
    ],
)
def test_a_pasted_link_opens_what_was_meant(link):
    whole = f"http://localhost:8050/{link and '?'}{link}"
    broken = link.replace("=", "\u200b=\u00ad").replace(",", ",\u200b")
    texts = [broken, *(form.format(whole) for form in PASTED), *(form.format(link) for form in PASTED[:-1])]
    assert [text for text in texts if open_link(text) != open_link(link).checked()] == []


LABELS = ["Mira", "Mira.", "Sam Jr.", "Lee (7b)", "who?", "x_", "Smith, J", "Zoë\u200b", "می\u200cنا", "🙂", "A…"]
CLASS = layer_of(nx.path_graph(LABELS))
IN_CLASS, find_class = f"info_file={CLASS}&contact_file={CLASS}", {CLASS.digest: CLASS}.get


@pytest.mark.parametrize("label", LABELS)
def test_a_label_keeps_the_signs_that_are_its_own(label):
    link = f"{IN_CLASS}&{query({'immune': entry(label)})}"
    assert link[-1].isalnum(), "a chat program would cut the sign off"
    for text in f"{IN_CLASS}&immune={quote(entry(label))}", *(form.format(link) for form in PASTED[:-1]):
        assert open_link(text, find_class).checked().scenario["immune"] == (label,), text
    pinned = short_link(edit_link(link, {"pin": "add"}, find_class), find_class)
    assert open_link(f"{pinned}).", find_class).checked().pins[0]["immune"] == (label,)


def test_a_faulty_label_is_named_as_given_and_never_becomes_somebody_else():
    assert "'Vera).'" in str(open_link(f"{IN_CLASS}&immune=Vera).", find_class).problems[0])
    too_many = ",".join(map(str, range(60)))
    assert "(immune) names 60" in str(open_link(f"{IN_CLASS}&immune={too_many}).", find_class).problems[0])
    assert "both" in str(open_link(f"{IN_CLASS}&first_cases=Mira.&immune=Mira.", find_class).problems[0])


def test_a_pasted_label_outlasts_the_wait_for_its_network():
    waiting = open_link(f"{IN_CLASS}&immune=Sam Jr.).")
    assert open_link(waiting.link, find_class).checked().scenario["immune"] == ("Sam Jr.",)


@pytest.mark.parametrize("text", ["10000", "10,000", "10.000", "10 000", "10\u202f000", "1e4", "1e+4", "10000.0"])
def test_whole_numbers_may_have_separators(text):
    assert Scenario.from_link(f"model=response&n={text}").n == 10_000


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("betta=0.3", ["betta", "Did you mean beta"]),
        ("theta_a=1", ["theta_a", "confirmation and sandbox"]),
        ("beta=1.5", ["beta", "from 0 to 1"]),
        ("beta=0.5%", ["beta", "0.5%"]),
        ("runs=10…", ["runs", "whole number"]),
        ("runs=10...)", ["runs", "whole number"]),
        ("beta=0.3)&mu=0.1", ["beta", "from 0 to 1"]),
        ("beta=nan", ["beta", "from 0 to 1"]),
        ("beta=inf", ["beta", "from 0 to 1"]),
        ("beta=", ["beta", "empty"]),
        ("runs=2.5", ["runs", "whole number"]),
        ("omega_by=tall", ["omega_by", "degree_high"]),
        ("model=flu", ["model", "adoption"]),
        ("n=5&info_k=7", ["info_k", "impossible"]),
        ("n=2000000&runs=1&info_k=100", ["info_k", "25,000,000"]),
        ("v=2", ["(v)", "newer"]),
        ("preset=nothing", ["preset", "gallery"]),
        ("n=3000000", ["(n)", "2,000,000"]),
        ("n=2000000&steps=10000", ["steps", "limit"]),
        ("view=sweep&x_min=0.5&x_max=0.2", ["x_min", "below"]),
        ("view=sweep&x_min=0&x_scale=log", ["x_min", "above 0"]),
        ("view=compare&by=beta&values=0.1,7", ["values", "from 0 to 1"]),
        ("pin1=model:omega,beta:9", ["pin1", "from 0 to 1"]),
        ("info_file=../../etc/passwd", ["info_file", "uploaded"]),
    ],
)
def test_a_fault_is_named_and_the_valid_values_are_kept(fault, words):
    opened = open_link(f"gamma=0.25&{fault}")
    assert opened.scenario["gamma"] == 0.25
    assert all(word in str(opened.problems[0]) for word in words)
    with pytest.raises(ValueError, match=words[1]):
        Scenario.from_link(fault)


_KEYS = sorted(
    {"v", "model", "preset", "panel", "lesson", "pin1", *VIEW_KEYS}.union(*(m.parameters for m in MODELS.values()))
)
_VALUES = st.sampled_from(
    [
        *MODELS,
        *VIEW_CHOICE.options,
        *_KEYS,
        "0",
        "1",
        "3",
        "0.5",
        "ws",
        "powerlaw",
        "square",
        "chen-fig3",
        "travel",
        "a" * 24,
    ]
)


@given(st.dictionaries(st.sampled_from(_KEYS), _VALUES | st.text(max_size=8), max_size=8))
def test_any_link_opens_to_a_clean_link_that_opens_to_itself(pairs):
    opened = open_link("&".join(f"{key}={value}" for key, value in pairs.items()))
    again = open_link(opened.link)
    assert (again.link, again.problems) == (opened.link, ())
    assert open_link(short_link(opened, no_networks)).link == opened.link
    assert all("\n" not in str(problem) for problem in opened.problems)


@pytest.mark.parametrize(
    "short",
    [
        "",
        "gamma=0.1",
        "model=mobility&jump=0.1&curves=infected",
        "lesson=threshold&beta=0.026",
        "preset=feng-fig5&panel=b&theories=both",
        "model=sandbox&view=heatmap&x=mu&x_max=0.5",
    ],
)
def test_a_shared_link_holds_only_what_differs(short):
    assert short_link(open_link(open_link(short).link), no_networks) == short


def test_the_limits_leave_room_for_the_largest_promised_runs():
    assert Scenario(n=1_000_000).n == 1_000_000
    assert Scenario(n=10_000, runs=1000, steps=10_000).runs == 1000


def test_a_refused_edit_keeps_the_earlier_value():
    edited = edit_link("beta=0.7&n=400&info_k=7", {"beta": "", "n": "3", "mu": "0.5"})
    assert (edited.scenario["beta"], edited.scenario["n"], edited.scenario["mu"], len(edited.problems)) == (
        0.7,
        400,
        0.5,
        2,
    )


def test_a_preset_is_overridden_and_its_axes_come_back_with_its_view():
    link = open_link("preset=nie-fig2&mu=0.05").link
    away = edit_link(link, {"view": "heatmap"})
    assert (away.scenario["mu"], away.scenario["steps"], away.view["x"]) == (0.05, 1000, ("alpha",))
    assert edit_link(away.link, {"view": "sweep"}).link == link


def test_a_new_axis_gets_its_own_range_and_a_new_model_its_own_defaults():
    moved = edit_link("view=heatmap&x_min=0.2", {"x": "beta"})
    assert (moved.view["x_min"], moved.view["y"], moved.problems) == (0.01, ("lambda",), ())
    assert edit_link("preset=feng-fig3&beta=0.9", {"model": "response"}).scenario == record_of(Scenario("response"))


def test_pins_live_in_the_link_and_stop_at_four():
    link = ""
    for gamma in range(5):
        opened = edit_link(link, {"gamma": f"0.{gamma}", "pin": "add"})
        link = opened.link
    assert [pin["gamma"] for pin in open_link(link).pins] == [0, 0.1, 0.2, 0.3]
    assert "remove one" in str(opened.problems[0])
    assert [pin["gamma"] for pin in edit_link(link, {"pin2": ""}).pins] == [0, 0.2, 0.3]


def test_an_uploaded_network_stays_when_the_model_changes():
    layer = layer_of(nx.path_graph(30))
    edited = edit_link(f"info_file={layer}&contact_file={layer}", {"model": "mobility"}, {layer.digest: layer}.get)
    assert (edited.scenario["info_file"], edited.scenario["n"], edited.problems) == (layer, 30, ())
