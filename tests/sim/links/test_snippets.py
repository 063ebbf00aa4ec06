import json

import numpy as np
import pytest

import sim
from layouts.text import percent
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.links.exports import export_scenario
from sim.links.parsing import open_link
from sim.links.plans import plan
from sim.links.snippets import EXPORT_NAME, python_for
from sim.networks.files import read_network
from sim.scenario import face_of
from tests.harness.pictures import SMALL, painted, table, uploaded


def run_snippet(opened):
    printed = []
    exec(python_for(opened), {"print": lambda *values: printed.append(values)})
    return printed


@pytest.mark.parametrize("link", ["model=mobility", "view=compare&by=beta&pin1=model:response,n:300", "view=watch"])
def test_copy_as_python_gives_the_numbers_of_a_time_series(link):
    opened = open_link(f"{link}&theories=paper&{SMALL}&steps=300").checked()
    message = painted(opened)
    sizes = [percent(next(iter(summary.values()))) for _, summary in run_snippet(opened)]
    shown = json.dumps([message["description"], message["details"]], ensure_ascii=False)
    if "watch" in link:
        sizes = [percent(run_snippet(opened)[0][1]["peak_infected"])]
    assert sizes
    assert all(size in shown for size in sizes)


@pytest.mark.parametrize("link", ["view=heatmap", "view=sweep&by=omega_by", "preset=chen-fig7", "preset=nie-fig6"])
def test_copy_as_python_gives_the_numbers_of_a_sweep(link):
    opened = open_link(f"{link}&theories=paper&{SMALL}").checked()
    means = np.concatenate([line[1 if "nie" in link else 0] for line in run_snippet(opened)])
    assert np.array_equal(means, finish(plan(opened).stream(on_threads)).mean[0])


def test_copy_as_python_gives_the_thresholds():
    opened = open_link(f"model=confirmation&view=threshold&theories=paper&{SMALL}")
    ((own,), *curve), state = run_snippet(opened), finish(plan(opened).stream(on_threads))
    assert (own.measured, own.lambda_c) == (state.measurements[0].beta, state.lambda_c)
    assert [beta_c for _, beta_c in curve] == state.beta_c[0].tolist()


def test_copy_as_python_uses_the_exported_network(tmp_path, monkeypatch):
    opened = uploaded("sandbox", "curves", info=read_network(b"a b\nb c\nc d\n", "f").layer(None))
    monkeypatch.chdir(tmp_path)
    (tmp_path / EXPORT_NAME).write_text(export_scenario(opened))
    assert run_snippet(opened)[0][1] == sim.run(face_of(opened.scenario)).simulation.summary


def test_copy_as_python_tells_one_file_in_two_different_layers_apart():
    layer = read_network(b"a b\nb c\nc d\n", "f").layer(None)
    link = f"model=sandbox&view=compare&info_file={layer}&pin1=model:sandbox,contact_file:{layer}"
    assert "is left out" in python_for(open_link(link, {layer.digest: layer}.get).checked())


@pytest.mark.parametrize("view", ["curves", "sweep", "threshold"])
def test_copy_as_python_gives_the_refined_theory_where_that_is_drawn(view):
    opened = open_link(f"view={view}&{SMALL}")
    (printed,), rows = run_snippet(opened)[-1], [row for row in table(painted(opened)) if row["source"] == "refined"]
    if view == "curves":
        assert printed["peak_infected"] == pytest.approx(
            max(float(r["share"]) for r in rows if r["state"] == "infected")
        )
    else:
        assert (printed["ever_infected"] if view == "sweep" else printed) == pytest.approx(
            float(rows[-1]["value"]), rel=0.005
        )
