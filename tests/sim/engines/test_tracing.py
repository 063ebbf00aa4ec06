import networkx as nx
import numpy as np
import pytest

from sim import Scenario
from sim.engines.engine import SELF_TAUGHT
from sim.engines.tracing import FROM_ILLNESS, FROM_MEDIA
from sim.models.catalogue import MODELS
from tests.harness.inside import engine, network, setup
from tests.harness.stats import assert_mean


@pytest.mark.parametrize("model", MODELS)
def test_every_change_has_a_source_who_could_have_passed_it(model):
    s = Scenario(model, n=144, steps=25, infected=0.05)
    film, layers = engine(s).record(), network(s)
    ill = film.health == film.health_states.index("infected")
    caught = (
        ill | (film.health == film.health_states.index("recovered") if "recovered" in film.health_states else 0) > 0
    )
    for rows, reached, layer in (
        (film.passings.news, film.news > 0, layers.info),
        (film.passings.health, caught, layers.contact),
    ):
        assert len(rows) > 5
        assert rows[:, :2].tolist() == (np.argwhere(reached[1:] & ~reached[:-1]) + np.array([1, 0])).tolist()
        for step, person, source in rows:
            if source == FROM_ILLNESS:
                assert layer is layers.info
                assert caught[step, person]
                continue
            # In `adoption`, a whole chain can fit into one step.
            assert reached[step - (model != "adoption"), source]
            if layer.edge_count:
                assert layer.matrix()[person, source]
            else:
                gap = (film.positions[step - 1, person] - film.positions[step - 1, source] + 0.5) % 1 - 0.5
                assert np.hypot(*gap) <= film.radii[step - 1, person] + 1e-9
                assert ill[step - 1, source]


def test_sources_have_the_right_odds():
    """Many people, each with the same two ill friends and contacts, take one step."""
    rate, media, beta, gamma = 0.2, 0.3, 0.4, 0.25
    both = nx.complete_bipartite_graph(["a", "b"], [f"c{i}" for i in range(6000)])
    s = Scenario("sandbox", lambda_=rate, media=media, beta=beta, gamma=gamma, steps=1)
    film = engine(s.with_networks(info=both, contact=both).replace(first_cases="a,b")).record()
    source, fell = np.full(6002, 9), film.health[1] == 1
    source[film.passings.news[:, 1]] = film.passings.news[:, 2]
    untold, careful, careless = (1 - rate) ** 2, 1 - (1 - gamma * beta) ** 2, 1 - (1 - beta) ** 2
    for cause, heard in (0, (1 - untold) / 2), (1, (1 - untold) / 2), (FROM_MEDIA, untold * media):
        assert_mean(((source == cause) & fell)[2:], heard * careful)
        assert_mean(((source == cause) & ~fell)[2:], heard * (1 - careful))
    assert_mean(source[2:] == FROM_ILLNESS, untold * (1 - media) * careless)
    assert_mean(film.passings.health[:, 2], 0.5)


@pytest.mark.parametrize("model", ["omega", "confirmation", "mobility", "adoption"])
def test_the_self_taught_are_those_of_the_film(model):
    s = Scenario(model, n=400, steps=30, infected=0.05)
    film, taught = (
        engine(s).record(),
        engine(s).simulate([(setup(s), 0)], frozenset({SELF_TAUGHT})).probes[SELF_TAUGHT][0],
    )
    aware, ill = film.news == 1, film.health == film.health_states.index("infected")
    learns = np.vstack([aware[:1], aware[1:] & ~aware[:-1] & ill[1:] & ~ill[:-1]])
    if model in ("mobility", "adoption"):
        # These know the order of events within a step.
        learns[1:] = False
        learns[tuple(film.passings.news[film.passings.news[:, 2] == FROM_ILLNESS, :2].T)] = True
    marked, shares = np.zeros(s.n, bool), []
    for step in range(len(aware)):
        marked = (marked | learns[step]) & aware[step]
        shares.append(marked.mean())
    # `mobility` draws the source of somebody who hears and falls ill in one step, so a few may differ.
    assert taught[: len(shares)] == pytest.approx(shares, abs=3 / s.n * (model == "mobility") + 1e-12)
    assert 0 < taught.max() < aware.mean(axis=1).max()
