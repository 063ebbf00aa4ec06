import json
import os
import random
import re
import subprocess

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numba import njit

import sim
from sim import Scenario
from sim.base.work import on_threads
from sim.engines.awareness.batch import Batch
from sim.engines.awareness.engine import AwarenessEngine
from sim.engines.awareness.kernel import decide
from sim.engines.awareness.layout import ignorers
from sim.engines.awareness.people import AWARE, INFECTED, MANY_PEOPLE, WIDTH, move_on
from sim.engines.awareness.quantized import BLOCK
from sim.engines.awareness.rng import digits, draw
from sim.engines.awareness.rules import MEDIA
from tests.harness import aarch64, plain
from tests.harness.exact import exact_means
from tests.harness.inside import engine, network, setup
from tests.harness.plain import EVERYTHING
from tests.harness.server import FOREWARN
from tests.harness.stats import Z, assert_mean, assert_same_mean, histories


@pytest.mark.parametrize("disease", ["sis", "sir"])
def test_kernel_follows_the_exact_chain_of_four_people(disease):
    s = Scenario("sandbox", **EVERYTHING, disease=disease, infected=0, steps=4, runs=10_000)
    s = s.with_networks(info=nx.star_graph(3), contact=nx.Graph([(0, 1), (1, 2), (2, 3), (1, 3)]))
    runs = histories(s)
    for state, expected in exact_means(s).items():
        if state in runs.series:
            assert_mean(runs.series[state], expected)


@pytest.mark.parametrize(("leaves", "beta"), [(1, 0.3), (5, 0.2), (300, 0.002)])
def test_a_hub_among_ill_leaves_has_the_product_risk(leaves, beta):
    star = nx.star_graph(leaves)
    s = Scenario("sandbox", beta=beta, mu=0, lambda_=0).with_networks(info=star, contact=star)
    batch, caught = Batch([(setup(s), run) for run in range(WIDTH)]), []
    for _ in range(600):
        batch.people.states[: s.n] = INFECTED
        batch.people.states[batch.layout.row[0]] = 0
        caught += (batch.advance(1)[0, 1] - leaves).tolist()
    assert_mean(caught, 1 - (1 - beta) ** leaves)


@pytest.mark.parametrize(
    ("disease", "more"),
    [
        ("sis", {}),
        ("sir", {}),
        ("sis", {"alarm": 3, "lambda": 0.05}),
        ("sir", {"alarm": 6, "alarm_delay": 2, "coverage": 0.2}),
    ],
)
def test_kernel_agrees_with_the_plain_version(disease, more):
    s = Scenario("sandbox", **EVERYTHING | more, disease=disease, n=60, infected=0.1, steps=12, runs=2000)
    chosen = set(ignorers(setup(s)).tolist()), set(setup(s).vaccinated.tolist())
    layers, rng = network(s), random.Random(1)
    lists = plain.neighbour_lists(layers.info), plain.neighbour_lists(layers.contact)
    slow = [plain.awareness(s, *lists, chosen[0], rng, chosen[1]) for _ in range(400)]
    fast = histories(s)
    for state in slow[0]:
        assert_same_mean(fast.series[state], np.array([run[state] for run in slow]))


@pytest.mark.parametrize("key", ["mu", "media", "beta"])
def test_a_rate_of_one_in_ten_thousand_is_drawn_without_bias(key):
    pairs = nx.Graph((i, i + 10_000) for i in range(10_000))
    rates = {"beta": 0, "mu": 0, "lambda": 0, "delta": 0, "gamma": 1} | {key: 1e-4}
    s = Scenario("sandbox", **rates, infected=0.5, steps=200, runs=64).with_networks(info=pairs, contact=pairs)
    rows = histories(s).series["aware" if key == "media" else "infected"]
    # Half of the healthy have an ill partner.
    at_risk = 0.5 * 10_000 / 19_999 if key == "beta" else 0.5
    assert_mean(abs(rows[:, -1] - rows[:, 0]), at_risk * (1 - (1 - 1e-4) ** 200))


@pytest.mark.parametrize("key", ["mu", "media", "delta", "lambda", "beta"])
def test_a_rate_of_one_in_a_million_is_drawn_without_bias(key):
    """That is a fifteenth of the fast path's unit, so every such event comes from the fraction's further digits."""
    layer = nx.random_regular_graph(3, 2000, seed=1)
    rates = {"beta": 0, "mu": 0, "lambda": 0, "delta": 0, "gamma": 1} | {key: 1e-6}
    s = Scenario("sandbox", **rates).with_networks(info=layer, contact=layer)
    batch = Batch([(setup(s), run) for run in range(WIDTH)])
    flag, row = (INFECTED, 1) if key in ("mu", "beta") else (AWARE, 0)
    holds = np.arange(s.n) % 2
    batch.people.states[: s.n] = (holds * flag)[:, None]
    sources = batch.layout.contact.matrix() @ holds if key in ("beta", "lambda") else 1
    trials = holds.sum() if key in ("mu", "delta") else ((1 - holds) * sources).sum()
    start, steps, events = batch.people.states.copy(), 500, []
    for _ in range(30):
        batch.people.states[:] = start
        events += np.abs(batch.advance(steps)[-1, row].astype(int) - holds.sum()).tolist()
    assert_mean(events, trials * (1 - (1 - 1e-6) ** steps))


def test_each_lane_has_its_own_sfc32():
    random = np.random.default_rng(0).integers(2**32, size=(4, WIDTH), dtype=np.uint32)
    random[3] = 2**32 - 20
    before, draws = random.T.tolist(), np.empty((100, WIDTH), np.uint16)
    draw(random, draws[:40])
    draw(random, draws[40:])
    for lane, state in enumerate(before):
        drawn = [digits(draws, row, lane) + 2**16 * digits(draws, row + 1, lane) for row in range(0, 100, 2)]
        assert drawn == plain.sfc32(*state, count=50)


@njit
def step_without_the_fast_path(layout, people, draws):
    n = len(layout.row)
    for first in range(0, n, BLOCK):
        draw(people.random, draws)
        for offset in range(min(BLOCK, n - first)):
            for lane in range(WIDTH):
                both = digits(draws, 2 * offset, lane), digits(draws, 2 * offset + 1, lane)
                people.following[first + offset, lane] = decide(layout, people, first + offset, lane, *both)


def assert_the_fast_path_changes_nothing(runs, steps):
    fast, bare, totals = Batch(runs), Batch(runs), np.empty((3, WIDTH), np.uint32)
    ill = [[each.case_count / each.n for each, _ in runs]]
    for step in range(steps):
        for lane, (each, _) in enumerate(runs):
            reported = ill[step - each.alarm_delay][lane] if step >= each.alarm_delay else 0
            bare.layout.rates[MEDIA, lane] = min(1, each.media + each.alarm * reported)
        step_without_the_fast_path(bare.layout, bare.people, np.empty((2 * BLOCK, WIDTH), np.uint16))
        move_on(bare.people, bare.layout.immunity, totals)
        ill.append(totals[1] / bare.n)
        assert np.array_equal(fast.advance(1)[0, :3], totals)
        assert np.array_equal(fast.people.states, bare.people.states)


RATES = st.sampled_from([0, 1, 1e-5, 0.003]) | st.floats(0, 1)
MECHANISMS = ("media", "alpha", "theta_a", "theta_b", "alpha_a", "alpha_b", "omega", "alarm")


@given(
    base=st.fixed_dictionaries(
        dict.fromkeys(("beta", "mu", "lambda", "delta", "gamma"), RATES), optional=dict.fromkeys(MECHANISMS, RATES)
    ),
    other=st.dictionaries(st.sampled_from(list(EVERYTHING)), RATES, max_size=2),
    disease=st.sampled_from(["sis", "sir"]),
    n=st.integers(297, 301),
)
@example({"lambda": 0, "delta": 1}, {}, "sir", 300)
@example({"lambda": 1e-4, "delta": 0.01, "beta": 1e-4, "mu": 0.01, "media": 1e-4}, {"beta": 2e-4, "mu": 0}, "sis", 300)
@example({"lambda": 0, "delta": 1, "alarm": 3, "alarm_delay": 4}, {"alarm": 0.5, "alarm_delay": 1}, "sis", 300)
def test_the_fast_path_changes_no_result(base, other, disease, n):
    s = Scenario("sandbox", **base, disease=disease, n=n, infected=0.5)
    assert_the_fast_path_changes_nothing(
        [(setup(s if run % 2 else s.replace(**other)), run) for run in range(WIDTH)], 12
    )


def test_the_fast_path_changes_no_result_where_its_error_is_largest():
    """Tiny rates lose the most to rounding, and a gap of one unit shows only once in 65,536 draws."""
    s = Scenario("sandbox", n=2000, lambda_=3e-5, beta=3e-5, media=3e-5, delta=3e-5, mu=3e-5, infected=0.7)
    assert_the_fast_path_changes_nothing(
        [(setup(s.replace(gamma=1 - run / 99, delta=run / 1e6)), run) for run in range(WIDTH)], 60
    )


def test_the_fast_path_changes_no_result_at_hubs_whose_margin_outgrows_a_byte():
    hubs = nx.complete_bipartite_graph(40, 400)
    s = Scenario("sandbox", lambda_=1e-3, beta=1e-3, delta=0.5, mu=0.01, infected=0.9, gamma=0.9)
    s = s.with_networks(info=hubs, contact=hubs)
    assert_the_fast_path_changes_nothing([(setup(s), run) for run in range(WIDTH)], 60)


@pytest.mark.parametrize("mechanisms", [{}, EVERYTHING])
def test_the_fast_path_changes_no_result_among_many_people(mechanisms):
    s = Scenario("sandbox", **mechanisms, n=MANY_PEOPLE + 1, infected=0.3)
    assert_the_fast_path_changes_nothing([(setup(s), run) for run in range(WIDTH)], 2)


def test_a_hub_with_more_neighbours_than_a_count_can_hold():
    star = nx.star_graph(2**16 + 1)
    s = Scenario(
        "sandbox",
        beta=1e-5,
        lambda_=1e-5,
        mu=0,
    ).with_networks(info=star, contact=star)
    batch, caught = Batch([(setup(s), run) for run in range(WIDTH)]), []
    for _ in range(8):
        batch.people.states[: batch.n] = INFECTED
        batch.people.states[batch.layout.row[[0, 1]]] = 0
        batch.advance(1)
        caught += batch.flags()[1, batch.layout.row[0]].tolist()
    assert_mean(caught, 1 - (1 - 1e-5) ** 2**16)


@pytest.mark.slow
def test_the_kernel_compiles_to_vector_instructions_for_aarch64():
    batch = Batch([(setup(Scenario("sandbox", n=50)), 0)])
    totals = np.empty((1, 4, WIDTH), np.uint32)
    arguments = batch.layout, batch.fast_path, batch.people, batch.alarm, totals, batch.people.barred[:0]
    assembly = aarch64.assembly("sim.engines.awareness.kernel:advance", arguments)
    assert all(re.search(rf"\b({name})\s+v", assembly) for name in ("tbl", "umull", "sqsub", "sqxtn"))


def test_lanes_are_uncorrelated():
    s = Scenario("sandbox", n=200, beta=0, lambda_=0, mu=1, media=0.5, delta=1, steps=3000, runs=64)
    noise = histories(s).series["aware"][:, 2:]
    scores = np.corrcoef(noise)[np.triu_indices(64, 1)] * np.sqrt(noise.shape[1])
    assert_mean(scores, 0)
    assert_mean(scores**2, 1)
    assert abs(scores).max() < Z + 1


@pytest.mark.parametrize("model", ["omega", "confirmation"])
def test_a_run_does_not_depend_on_its_batch(model):
    s = Scenario(model, n=400, steps=150)
    alone = AwarenessEngine.simulate([(setup(s), 5)])
    others = [(setup(s.replace(beta=0.9, gamma=0.1)), run) for run in range(9)]
    among_others = AwarenessEngine.simulate([*others, (setup(s), 5)])
    for state, rows in alone.series.items():
        assert np.array_equal(rows[0], among_others.series[state][-1])


def test_the_number_of_cores_changes_nothing(monkeypatch):
    s = Scenario("omega", n=500, runs=200)
    expected = sim.run(s).to_dict()
    monkeypatch.setattr("sim.api.on_threads", lambda tasks: on_threads(tasks, threads=1))
    assert sim.run(s).to_dict() == expected


@pytest.mark.slow
def test_a_processor_without_wide_vectors_computes_the_same_runs(tmp_path):
    link = "model=sandbox&n=300&theta_a=1&alpha_b=0.5&alpha=0.5&media=0.01&omega=0.1"
    plainest = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([*FOREWARN, "run", link, "--json"], env=os.environ | plainest)
    assert json.loads(printed)["simulation"] == sim.run(Scenario.from_link(link)).to_dict()["simulation"]


def test_changing_lambda_keeps_the_network_the_ignorers_and_the_first_cases():
    s = Scenario("omega", n=500, infected=0.02)
    changed = s.replace(lambda_=0.01)
    assert np.array_equal(network(s).contact.neighbours, network(changed).contact.neighbours)
    assert np.array_equal(network(s).info.neighbours, network(changed).info.neighbours)
    before, after = engine(s).record(), engine(changed).record()
    assert np.array_equal(before.ignorers, after.ignorers)
    assert np.array_equal(before.health[0], after.health[0])
    assert not np.array_equal(before.news[3], after.news[3])


def test_ignorers_are_never_aware():
    film = engine(Scenario("omega", n=300, beta=0.9, infected=0.1)).record()
    assert (film.health[:, film.ignorers] == 1).any()
    assert not film.news[:, film.ignorers].any()


def test_probes_are_the_means_that_chens_captions_name():
    s = Scenario("confirmation", n=300, theta_a=1, theta_b=0.5, steps=1, runs=1, infected=0.3)
    film, layers = engine(s).record(), network(s)
    friends, contacts = plain.neighbour_lists(layers.info), plain.neighbour_lists(layers.contact)
    rates, cares = [], []
    for aware, ill in zip(film.news, film.health, strict=True):
        for i in range(s.n):
            if not aware[i] and aware[friends[i]].any():
                rates.append(0.24 * (1 + ill[friends[i]].mean()) * (1 + 0.5 * ill[contacts[i]].mean()))
            if aware[i] and not ill[i] and ill[contacts[i]].any():
                cares.append(0.5 * (1 - 0.5 * aware[friends[i]].mean()) * (1 - 0.5 * aware[contacts[i]].mean()))
    probes = histories(s, ["mean_lambda"]).probes
    assert probes["mean_lambda"][0] == pytest.approx(np.mean(rates), rel=1e-5)
    assert probes["mean_gamma"][0] == pytest.approx(np.mean(cares), rel=1e-5)
