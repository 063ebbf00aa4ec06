"""Every view, from a link to what the browser is sent, without a server."""

import base64
import csv
import gzip
import io
import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

import sim
from callbacks.drawing import PAINTERS
from layouts.about import about_picture
from sim.experiments.batches import finish
from sim.experiments.claims import Checks, Estimate, judge
from sim.experiments.plans import checks, plan
from sim.exports import export_scenario, tidy_csv
from sim.links import edit_link, open_link, open_pairs, read_pairs
from sim.models import MODELS
from sim.networks.files import read_network
from sim.presets import LESSONS, PRESETS, Claim
from sim.snippets import EXPORT_NAME, python_for
from sim.work import on_threads
from tests.stats import Z, error, samples
from tests.test_command import REAL

SMALL = "n=196&runs=3&steps=30&points=3&cell_runs=2"


def valid(figure):
    return go.Figure(json.loads(re.sub(r"var\(--[\w-]+\)", "#123456", json.dumps(figure))))


def painted(opened):
    """The final picture, after checking that the first and the last are figures that Plotly accepts."""
    experiment, messages = plan(opened), []
    for state in experiment.stream(on_threads):
        if not messages or state.progress == 1:
            messages.append(PAINTERS[opened.view.name](opened, experiment, state).message(state.progress == 1))
    for message in messages:
        json.dumps(message, allow_nan=False)
        assert [valid(figure) for figure in message["figures"] if figure]
    assert not re.search(r"\bnan\b|on their way|on its way", messages[-1]["description"])
    return messages[-1]


def table(message):
    return list(csv.DictReader(io.StringIO(gzip.decompress(base64.b64decode(message["csv"])).decode())))


@pytest.mark.parametrize("view", PAINTERS)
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
        faster = "&mu=0.5" if name == "nie-fig5" else ""
        opened = open_link(f"preset={name}&panel={panel.name}&{SMALL}&measured=1{faster}").checked()
        assert table(painted(opened))
    verdicts = checks(opened).verdicts(on_threads)
    assert len(verdicts) == sum(not claim.slow for claim in preset.claims)
    assert len(preset.tries) == 2


@pytest.mark.parametrize(
    ("kind", "estimates", "holds"),
    [
        ({"paper": 0.5}, [Estimate(0.54)], True),
        ({"paper": 0.5}, [Estimate(0.56)], False),
        ({"paper": 0.5, "about": True}, [Estimate(0.6)], True),
        ({"same": True}, [Estimate(1), Estimate(0.9)], False),
        ({}, [Estimate(1, 0.1), Estimate(1.2, 0.1)], False),
        ({}, [Estimate.of(np.array([1, 5, 9.0])), Estimate.of(np.array([1.1, 5.1, 9.12]))], True),
        ({}, [Estimate(np.nan), Estimate(1)], False),
    ],
)
def test_claims_are_judged_by_one_rule(kind, estimates, holds):
    assert judge(Claim("", [], True, **kind), estimates).holds == holds


def test_a_claim_that_is_false_is_found_out():
    claims = [Claim("", [f"final_recovered@beta={b}" for b in order], True) for order in ((0.1, 0.5), (0.5, 0.1))]
    assert [v.holds for v in Checks(sim.Scenario(n=500, infected=0.02), claims).verdicts(on_threads)] == [True, False]


# What each lesson's explanation says of the outbreak's size, before and after its task.
LESSON_SIZES = {
    "threshold": lambda before, after: before > 0.5 and after < 0.02,
    "awareness": lambda before, after: before > 0.5 and after < 0.05,
    "slow-news": lambda before, after: before < 0.05 and after > 0.65,
    "ignorers": lambda before, after: after > 2 * before,
    "careful-hubs": lambda before, after: after < 0.6 * before,
    "confirmation": lambda before, after: after < 0.75 * before,
    "travel": lambda before, after: before < 1 / 3 and after > 2 * before,
    "precautions": lambda before, after: after < 0.5 * before,
}


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_does_what_it_says(name):
    lesson, opened = LESSONS[name], open_link(f"lesson={name}").checked()
    changes = read_pairs(lesson.doing[-1][1])
    assert set(changes) <= set(lesson.controls)
    scenarios = opened.scenario, edit_link(opened.link, changes).checked().scenario
    assert LESSON_SIZES[name](*(next(iter(sim.run(s).simulation.summary.values())) for s in scenarios))


@pytest.mark.parametrize("name", [name for name, lesson in LESSONS.items() if len(lesson.doing) > 1])
def test_a_lessons_right_answer_beats_its_rival(name):
    rival = read_pairs(LESSONS[name].doing[0][1])
    s = sim.Scenario.from_link(f"lesson={name}")
    size = "steady_infected" if name == "confirmation" else "final_recovered"
    gain = samples(s.replace(**rival), size)[0] - samples(s.replace(**read_pairs(LESSONS[name].doing[-1][1])), size)[0]
    assert gain.mean() > Z * error(gain)


def test_the_csv_holds_the_plotted_numbers():
    message = painted(open_link(f"model=confirmation&{SMALL}"))
    plotted = next(t["y"] for t in message["figures"][0]["data"] if t.get("name") == "Infected")
    rows = [row for row in table(message) if (row["source"], row["state"]) == ("simulation", "infected")]
    assert [float(row["share"]) for row in rows] == pytest.approx(plotted, rel=1e-4)


def test_a_text_that_looks_like_a_formula_stays_text():
    lines = tidy_csv((sim.Scenario(), {"label": label}) for label in ("=1+1", "@x", "-2+3", -2.0)).splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == ["'=1+1", "'@x", "'-2+3", "-2"]


def test_a_heatmap_goes_from_coarse_to_fine_and_a_cell_is_its_own_scenario():
    grid = plan(open_link("view=heatmap&n=200&steps=60"))
    states = list(grid.stream(on_threads))
    assert np.isfinite(states[0].mean[0, ::4, ::4]).all()
    assert np.isnan(states[0].mean[0, 1::2, 1::2]).all()
    assert states[-1].mean[0].flat[300] == pytest.approx(
        sim.run(grid.scenarios[300]).simulation.summary["ever_infected"]
    )


def run_snippet(opened):
    printed = []
    exec(python_for(opened), {"print": lambda *values: printed.append(values)})
    return printed


@pytest.mark.parametrize("link", ["model=mobility", "view=compare&by=beta&pin1=model:response,n:300", "view=watch"])
def test_copy_as_python_gives_the_numbers_of_a_time_series(link):
    opened = open_link(f"{link}&{SMALL}").checked()
    message = painted(opened)
    sizes = [f"{next(iter(summary.values())):.1%}" for _, summary in run_snippet(opened)]
    shown = json.dumps([message["description"], message["details"]], ensure_ascii=False)
    if "watch" in link:
        sizes = [f"{run_snippet(opened)[0][1]['peak_infected']:.1%}"]
    assert sizes
    assert all(size in shown for size in sizes)


@pytest.mark.parametrize("link", ["view=heatmap", "view=sweep&by=omega_by", "preset=chen-fig7", "preset=nie-fig6"])
def test_copy_as_python_gives_the_numbers_of_a_sweep(link):
    opened = open_link(f"{link}&{SMALL}").checked()
    means = np.concatenate([line[1 if "nie" in link else 0] for line in run_snippet(opened)])
    assert np.array_equal(means, finish(plan(opened).stream(on_threads)).mean[0])


def test_copy_as_python_gives_the_thresholds():
    opened = open_link(f"model=confirmation&view=threshold&{SMALL}")
    ((own,), *curve), state = run_snippet(opened), finish(plan(opened).stream(on_threads))
    assert (own.measured, own.lambda_c) == (state.measurements[0].beta, state.lambda_c)
    assert [beta_c for _, beta_c in curve] == state.beta_c[0].tolist()


def uploaded(model, view, **layers):
    pairs = {"model": model, "view": view, "runs": "3", "points": "3", "steps": "40"}
    pairs |= {f"{name}_file": layer.digest for name, layer in layers.items()}
    return open_pairs(pairs, {layer.digest: layer for layer in layers.values()}.get).checked()


def test_copy_as_python_uses_the_exported_network(tmp_path, monkeypatch):
    opened = uploaded("sandbox", "curves", info=read_network(b"a b\nb c\nc d\n", "f").layer(None))
    monkeypatch.chdir(tmp_path)
    (tmp_path / EXPORT_NAME).write_text(export_scenario(opened))
    assert run_snippet(opened)[0][1] == sim.run(opened.scenario).simulation.summary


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
    assert all(table(painted(uploaded(model, view, **layers))) for view in PAINTERS)


def test_a_heatmap_with_nothing_to_compute_says_so():
    message = painted(open_link(f"model=confirmation&view=heatmap&y=gamma&outcome=aware_contacts&show=theory&{SMALL}"))
    assert "There is no theory" in message["description"]


@pytest.mark.parametrize(
    ("by", "cause"),
    [({"disease": ["sis", "sir"]}, "every curve"), ({"gamma": 0.3}, "list"), ({"lambda": [1]}, "other key")],
)
def test_a_sweep_that_makes_no_sense_is_refused(by, cause):
    with pytest.raises(ValueError, match=cause):
        sim.sweep(sim.Scenario("sandbox", n=100), "lambda_", [0.1], by=by)


def test_copy_as_python_tells_one_file_in_two_different_layers_apart():
    layer = read_network(b"a b\nb c\nc d\n", "f").layer(None)
    link = f"model=sandbox&view=compare&info_file={layer}&pin1=model:sandbox,contact_file:{layer}"
    assert "is left out" in python_for(open_link(link, {layer.digest: layer}.get).checked())
