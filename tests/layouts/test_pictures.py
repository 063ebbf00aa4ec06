"""Every view, from a link to what the browser is sent, without a server."""

import re

import pytest

from layouts.about import about_picture
from layouts.claims import claims_table
from layouts.pictures.views import VIEWS
from sim.base.work import on_threads
from sim.links.parsing import edit_link, open_link, open_pairs
from sim.links.plans import checks, plan
from sim.links.presets import PRESETS
from sim.models.catalogue import MODELS
from sim.networks.files import read_network
from tests.harness.paths import REAL
from tests.harness.pictures import SMALL, painted, table, uploaded, valid, words


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("model", MODELS)
def test_every_view_of_every_model_draws_and_exports(model, view):
    faster = "&mu=0.5" if model == "response" else ""
    rows = table(painted(open_link(f"model={model}&view={view}&{SMALL}{faster}").checked()))
    assert {(row["model"], row["seed"], row["n"]) for row in rows} == {(model, "1", "196")}


@pytest.mark.parametrize("model", MODELS)
def test_the_state_diagram_shows_the_models_states(model):
    figure = valid(about_picture(MODELS[model]).figures[0])
    assert {"Susceptible", "Infected", "Aware"} <= {note.text for note in figure.layout.annotations}


@pytest.mark.parametrize("name", PRESETS)
def test_every_panel_and_claim_of_a_preset_runs_at_a_small_size(name):
    preset = PRESETS[name]
    for panel in preset.panels:
        assert plan(open_link(f"preset={name}&panel={panel.name}&{preset.full}").checked()).seconds() < 1200
        # So few people would need long to measure the one, and lose the disease in the other.
        faster = {"nie-fig5": "&mu=0.5", "chen-fig4": "&beta=0.3"}.get(name, "")
        opened = open_link(f"preset={name}&panel={panel.name}&{SMALL}&measured=1{faster}").checked()
        assert table(painted(opened))
    verdicts = checks(opened).verdicts(on_threads)
    assert [len(row.values) for row in verdicts.rows] == [0 if each.slow else len(each.of) for each in preset.claims]
    assert not re.search(r"\bnan\b", str(claims_table(verdicts)))
    assert len(preset.tries) == 2


def test_claims_are_tabled_by_kind_with_their_panel_and_the_number_of_networks():
    section = claims_table(checks(open_link(f"preset=feng-fig3&{SMALL}").checked()).verdicts(on_threads))
    _, method, numbers, directions, others = map(str, section.children)
    assert "on 8 networks with 3 runs each" in method
    assert all(words in numbers for words in ("numbers: 0 of 1 passed", "Captioned", "Too slow", "Differs"))
    assert all(words in directions for words in ("Directions", "massively", "Captioned", " of 8"))
    assert all(words in others for words in ("not the paper's", "massively", "Closest"))
    assert "Closest" not in numbers + directions


@pytest.mark.parametrize("name", ["feng-fig4", "nie-fig2", "gunduc-fig1"])
def test_claims_on_an_upload_say_that_it_does_not_vary(name):
    ring = read_network("".join(f"p{i} p{(i + 1) % 100}\n" for i in range(100)).encode(), "f").layer(None)
    pairs = {"preset": name, "runs": "2", "steps": "30", "contact_file": ring.digest}
    opened = open_pairs(pairs, {ring.digest: ring}.get).checked()
    assert "What you uploaded is the same" in str(claims_table(checks(opened).verdicts(on_threads)))


def test_the_csv_holds_the_plotted_numbers():
    message = painted(open_link(f"model=confirmation&{SMALL}"))
    plotted = next(t["y"] for t in message["figures"][0]["data"] if t.get("name") == "Ill now")
    rows = [row for row in table(message) if (row["source"], row["state"]) == ("simulation", "infected")]
    assert [float(row["share"]) for row in rows] == pytest.approx(plotted, rel=1e-4)


def test_watch_shows_a_part_of_a_large_upload_and_says_so():
    ring = read_network("".join(f"p{i} p{(i + 1) % 1500}\n" for i in range(1500)).encode(), "f").layer(None)
    message = painted(uploaded("omega", "watch", info=ring, contact=ring))
    assert (message["film"]["people"], len(message["film"]["labels"])) == (1000, 1000)
    assert "1,500 people are too many" in message["description"]


@pytest.mark.slow
@pytest.mark.skipif(not REAL.is_dir(), reason="the real network files are not here")
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "sources",
    [
        [("aucs.mpx", "facebook"), ("aucs.mpx", "lunch")],
        [("CKM-Physicians-Innovation_multiplex.edges", layer) for layer in "12"],
        [("Facebook-known-pairs_data_2013.csv", None), ("Contact-diaries-network_data_2013.csv", None)],
    ],
)
def test_every_view_works_on_the_real_files(model, sources):
    info, contact = (read_network((REAL / name).read_bytes(), name).layer(layer) for name, layer in sources)
    layers = {"info": info} if model == "mobility" else {"info": info, "contact": contact}
    assert all(table(painted(uploaded(model, view, **layers))) for view in VIEWS)


def test_a_heatmap_with_nothing_to_compute_says_so():
    message = painted(open_link(f"model=confirmation&view=heatmap&y=gamma&outcome=aware_contacts&show=theory&{SMALL}"))
    assert "There is no theory" in message["description"]


def test_a_result_keeps_its_colour_when_it_is_pinned_and_when_another_pin_goes():
    def colours(opened):
        traces = painted(opened)["figures"][0]["data"]
        return [trace["line"]["color"] for trace in traces if trace.get("mode") == "lines+markers"]

    opened, seen = open_link(f"view=compare&{SMALL}"), []
    for gamma in "0.1", "0.2":
        seen.append(colours(opened)[-1])
        opened = edit_link(edit_link(opened.link, {"pin": "add"}).link, {"gamma": gamma})
    assert colours(opened)[:2] == seen
    assert len(set(colours(opened))) == 3
    assert colours(open_link(edit_link(opened.link, {"pin1": ""}).link))[0] == seen[1]


@pytest.mark.parametrize(
    ("link", "named"),
    [
        ("model=omega&n=100", {"larger", "ignorer", "Arrows"}),
        ("model=sandbox&n=100", {"larger", "Arrows"}),
        ("model=mobility&n=100", {"Arrows"}),
        ("model=adoption&n=1600", set()),
    ],
)
def test_watch_explains_only_what_it_draws(link, named):
    said = words(painted(open_link(f"{link}&view=watch&steps=20").checked()))
    assert {word for word in ("larger", "ignorer", "Arrows") if word in said} == named


def test_the_named_peak_is_where_the_drawn_curve_has_it():
    message = painted(open_link("lesson=confirmation&alpha_b=1").checked())
    curve = next(trace for trace in message["figures"][0]["data"] if trace.get("name") == "Ill now")
    assert f"{max(curve['y']):.0%} ill at the peak" in words(message)
    assert f"Step of that peak{curve['x'][curve['y'].index(max(curve['y']))]:.0f}" in words(message)
