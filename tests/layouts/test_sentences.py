"""What the page says, beside the outbreak that it shows."""

import re

import numpy as np
import pytest

import sim
from sim.base.parameter import DISEASE, MOVEMENT, NEWS, RESPONSE, Number, Switch
from sim.links.parsing import edit_link, open_link
from sim.models.catalogue import MODELS
from sim.scenario import face_of
from tests.harness.pictures import painted, table, words
from tests.harness.statements import random_link, statements

RISING = "model=confirmation&n=1000&mu=0.01&beta=0.005&infected=0.01"
CUT_OFF = (
    "model=sandbox&disease=sir&n=2500&contact_net=ws&contact_k=4&contact_rewire=0.01&beta=0.4&gamma=0&media=0.5"
    "&infected=0.001"
)
TREE = "model=omega&n=1000&contact_net=ba&contact_k=2&beta=0.5"
LATE_NEWS = "model=omega&n=1000&delta=0&lambda=0.001&gamma=0&omega=0&beta=0.6"
SLOW_MEDIA = "model=sandbox&n=1000&gamma=0&media=0.001&delta=0&lambda=0&beta=0.3&mu=0.02"
INSTANT_NEWS = "model=sandbox&disease=sir&n=1000&media=1&gamma=0"
NO_RECOVERY = "model=sandbox&n=900&contact_net=square&mu=0&gamma=1"
LATTICE = "model=omega&n=900&contact_net=square&beta=0.08&seed=5"


def page(link):
    return painted(open_link(link).checked())


def first_screen(message):
    return words(message, ["summary", "numbers", "remark"])


@pytest.mark.parametrize(
    ("link", "said", "unsaid"),
    [
        ("", r"^93% catch the disease, but the news lowers the peak from 46% to 26%\. .*≈0\.07\d estimated", "far"),
        (
            f"model=omega&{MODELS['omega'].suggestion[1]}",
            r"^47% catch the disease\. If nobody took care, 87% would",
            "≈",
        ),
        (RISING, r"^At step 100, .* It has not settled by step 100", "long run"),
        (CUT_OFF, r"^By step 150, .* With no care, it has not settled by step 150", "far"),
        (TREE, r"^42% catch .*(1\.[1-9]|[23]\.\d) cases per case", "above 1"),
        (LATE_NEWS, r"^99% catch .*before the news The disease spreads before the news is out", "after the news"),
        (SLOW_MEDIA, r"92% ill at the peak.* spreads before the news is out\. It has not settled", "fade"),
        (INSTANT_NEWS, r"^Only the first cases fall ill\. If nobody took care", "race"),
        (NO_RECOVERY, r"peak( so far)?[23]\.\d cases per case \(R₀\)≈0 estimated", "e-0"),
        (LATTICE, r"The theory gives 74%, far from the simulation\. Measure the threshold", "die out"),
        ("model=confirmation&n=1000", r"^In the long run, 3\d% are ill\. If nobody took care, \d+% would be\.", "≈"),
        ("model=response&n=100", r"7[56]% ill at the peak", "86%"),
        ("model=mobility", r"≈0\.021 estimated threshold .*The theory gives 83%, far", "R₀"),
        ("lesson=threshold&infected=0.0002", r"it misses the \d+ of 32 runs that die out", "far"),
        ("model=confirmation&n=1000&beta=0.01", r"^The disease dies out|0% are ill, with or without care", "settled"),
        ("model=sandbox&n=400&contact_net=er&contact_k=200&steps=40", r"estimated threshold βc, by the paper", "R₀"),
    ],
)
def test_what_the_first_screen_says(link, said, unsaid):
    text = " ".join(first_screen(page(link)).split())
    assert re.search(said, text), text
    assert unsaid not in text


@pytest.mark.parametrize(
    ("news", "ending"),
    [("lambda=0.02", "value before the news."), ("lambda=0&gamma=1", "the theory's value.")],
)
def test_a_measured_threshold_is_held_against_the_nearer_of_the_theorys(news, ending):
    link = f"model=omega&{MODELS['omega'].suggestion[1]}&n=2000&view=threshold&points=2&{news}"
    title = words(page(link), ["summary"])
    assert title.endswith(ending)
    assert re.search(r"close to|(0\.9|1\.[1-4]) times", title)


def test_news_that_is_out_at_once_leaves_no_race_on_the_slider():
    assert page(INSTANT_NEWS)["marks"] == {"betaC": 2, "beforeNews": None, "doubtful": False}
    assert page(INSTANT_NEWS.replace("media=1", "media=0.01"))["marks"]["beforeNews"] > 0


@pytest.mark.parametrize(("link", "sizes"), [(RISING, [43, 63]), (CUT_OFF, [0.1, 61])])
def test_taking_the_offer_of_more_steps_leads_to_the_settled_sizes(link, sizes):
    opened = open_link(link)
    while offered := re.search(r"Run ([\d,]+) steps", words(message := painted(opened), ["remark"])):
        opened = edit_link(opened.link, {"steps": offered[1].replace(",", "")})
    said = re.findall(r"([\d.]+)%", words(message, ["summary"]))
    assert list(map(float, said)) == pytest.approx(sizes, abs=1.5)


@pytest.mark.parametrize(
    ("view", "said"),
    [
        ("sweep&x=gamma&points=3", "At the hollow points, it has"),
        ("sweep&x=degree", "At the hollow points, it has"),
        ("heatmap&x=gamma&y=lambda&points=2", "In the dotted cells, it has"),
        ("heatmap&x=gamma&y=lambda&points=2&show=theory", "In the dotted cells, it has"),
        ("compare&by=gamma", "3 of these have"),
    ],
)
def test_every_view_says_when_it_has_not_settled(view, said):
    assert f"{said} not settled by step 100. Run 400 steps" in words(page(f"{RISING}&runs=8&view={view}"), ["remark"])
    assert "settled" not in words(page(f"model=confirmation&n=3000&runs=8&view={view}"), ["remark"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(36))
def test_no_statement_about_a_random_link_is_false(seed):
    link = random_link(seed)
    assert [name for name, holds in statements(link) if not holds] == [], link


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_every_main_control_matters_in_a_models_suggestion(model):
    opened = open_link(f"model={model}&{MODELS[model].suggestion[1]}").checked()
    assert "settled" not in first_screen(painted(opened))
    scenario, effects = opened.scenario.replace(runs=8), {}
    for key, control in scenario.acting.items():
        if control.group in (DISEASE, MOVEMENT, NEWS, RESPONSE):
            if isinstance(control, Number):
                values = control.stops[0], control.stops[-1]
            else:
                values = [True, False] if isinstance(control, Switch) else list(control.options)[:3]
            summaries = (sim.run(face_of(scenario.replace(**{key: value}))).simulation.summary for value in values)
            effects[key] = np.ptp([next(iter(summary.values())) for summary in summaries])
    assert {key: effect for key, effect in effects.items() if effect < 0.04} == {}


def test_a_heatmap_names_its_two_sides_on_cells_of_which_they_are_true():
    figure = page("view=heatmap&n=1000&points=7&infected=0.005")["figures"][0]
    cells = np.array(figure["data"][0]["z"])
    sides = {each["text"]: cells[int(7 * each["y"]), int(7 * each["x"])] for each in figure["layout"]["annotations"]}
    assert (sides["It dies out"] < 0.03, sides["It spreads"] > 0.5) == (True, True)


def test_a_heatmaps_title_is_true_of_its_row():
    message = page("view=heatmap&n=1000&points=5&infected=0.005")
    first, last, beta = re.search(
        r"falls from (\d+)% to (\d+)% at β = ([\d.]+)\.$", words(message, ["summary"])
    ).groups()
    heat = message["figures"][0]["data"][0]
    (row,) = (z for z, places in zip(heat["z"], heat["customdata"], strict=True) if f"{places[0][1]:.2g}" == beta)
    assert [round(100 * row[0]), round(100 * row[-1])] == [int(first), int(last)]


@pytest.mark.parametrize(
    ("link", "drawn"),
    [
        ("", ["refined"]),
        ("lesson=awareness", ["refined"]),
        ("preset=feng-fig5", ["theory"]),
        ("theories=both&view=compare", ["refined", "theory"]),
        ("theories=both&view=sweep&points=3", ["refined", "theory"]),
        ("theories=both&view=sweep&x=degree", ["refined", "theory"]),
        ("theories=both&view=threshold&points=3", ["refined", "theory"]),
        ("model=adoption", ["refined"]),
        ("model=mobility", ["theory"]),
    ],
)
def test_the_link_chooses_the_theories_that_are_drawn(link, drawn):
    message = painted(open_link(f"{link}&n=196&runs=3&steps=40").checked())
    names = {trace.get("name", "").rpartition(", ")[2] for trace in message["figures"][0]["data"]}
    assert sorted(names & {"refined", "theory"}) == drawn
    assert {row["source"] for row in table(message)} >= {"theory", *drawn}


def test_a_heatmap_draws_the_thresholds_that_the_link_names():
    def lines(theories):
        data = page(f"view=heatmap&n=300&points=3&steps=40&theories={theories}")["figures"][0]["data"]
        return [trace["y"] for trace in data if "legendgroup" in trace]

    refined, paper = lines("both")
    assert all(high > low for high, low in zip(refined, paper, strict=True))
    assert (lines("refined"), lines("paper")) == ([refined], [paper])


def test_the_well_mixed_curve_stands_beside_the_papers():
    link = "model=adoption&information=off&n=2000&contact_net=er&contact_k=300&beta=0.18&infected=0.01"
    # The final sizes of SIR from 1% with R₀ = 2β/μ and β/μ.
    assert re.search(r"Ever infected\d+%74%7\.3%", words(page(link)))
