import itertools
import json
import os
import random
import subprocess

import networkx as nx
import numpy as np
import pytest

import sim
from sim import Scenario
from sim.base.work import on_threads
from sim.engines.awareness.batch import Batch
from sim.engines.awareness.engine import AwarenessEngine
from sim.engines.awareness.layout import ignorers
from tests.harness import plain
from tests.harness.inside import engine, network, setup
from tests.harness.plain import EVERYTHING
from tests.harness.server import FOREWARN
from tests.harness.stats import Z, assert_mean, assert_same_mean, histories


def exact_means(s):
    """The Markov chain over every joint state of a few people, from one first case chosen at random."""
    layers, deaf, sir = network(s), set(ignorers(setup(s)).tolist()), s.disease == "sir"
    friends, contacts = plain.neighbour_lists(layers.info), plain.neighbour_lists(layers.contact)

    def moves(state, i):
        aware, infected = ({j for j, own in enumerate(state) if mark in own} for mark in "AI")
        hears, risk = plain.awareness_chances(s, friends[i], contacts[i], aware, infected)
        knows = 1 - s.delta if i in aware else hears
        knows = 0 if i in deaf else knows + (1 - knows) * s.media
        for news, chance in ("U", 1 - knows), ("A", knows):
            ill = {"S": risk[news == "A"], "I": 1 - s.mu, "R": 0}[state[i][1]]
            yield ("U" if i in deaf else "A") + "I", chance * ill
            yield news + ("R" if sir and state[i][1] != "S" else "S"), chance * (1 - ill)

    chances = {
        tuple(("UI" if i in deaf else "AI") if i == first else "US" for i in range(s.n)): 1 / s.n
        for first in range(s.n)
    }
    means = []
    for _ in range(s.steps + 1):
        means.append([sum(p * "".join(state).count(mark) for state, p in chances.items()) / s.n for mark in "AIR"])
        following = {}
        for state, p in chances.items():
            ended = sir and "I" not in "".join(state)
            options = [[(own, 1)] if ended else list(moves(state, i)) for i, own in enumerate(state)]
            for combination in itertools.product(*options):
                target, parts = zip(*combination, strict=True)
                following[target] = following.get(target, 0) + p * np.prod(parts)
        chances = following
    return dict(zip(("aware", "infected", "recovered"), np.transpose(means), strict=True))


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
    batch, caught = Batch([(setup(s), run) for run in range(64)]), []
    for _ in range(300):
        batch.people.aware[:] = 0
        batch.people.infected[:] = 2**64 - 1
        batch.people.infected[batch.layout.row[0]] = 0
        caught += (batch.advance(1)[0, 1] - leaves).tolist()
    assert_mean(caught, 1 - (1 - beta) ** leaves)


@pytest.mark.parametrize("disease", ["sis", "sir"])
def test_kernel_agrees_with_the_plain_version(disease):
    s = Scenario("sandbox", **EVERYTHING, disease=disease, n=60, infected=0.1, steps=12, runs=2000)
    layers, rng = network(s), random.Random(1)
    lists = plain.neighbour_lists(layers.info), plain.neighbour_lists(layers.contact)
    slow = [plain.awareness(s, *lists, set(ignorers(setup(s)).tolist()), rng) for _ in range(400)]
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
