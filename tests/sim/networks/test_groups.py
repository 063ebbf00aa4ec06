"""The network shape `groups`."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from sim import Scenario
from sim.base.errors import InputError
from sim.networks.drawing import group_places
from sim.scenario import record_of
from tests.harness.inside import network
from tests.harness.stats import assert_mean, samples

SCHOOL = Scenario("sandbox", disease="sir", n=60, contact_net="groups", contact_k=6, groups=4, bridges=4 / 180)


def bridges_of(layer, groups):
    edges = layer.edges()
    return edges[groups[edges[:, 0]] != groups[edges[:, 1]]]


@pytest.mark.parametrize(
    ("n", "k", "groups", "bridges"),
    [(60, 6, 4, 0.02), (1003, 7.5, 40, 0.3), (20, 9, 2, 0), (10, 5, 2, 1), (50, 3, 2, 0.03)],
)
def test_the_counts_are_exact(n, k, groups, bridges):
    layers = network(SCHOOL.replace(n=n, contact_k=k, groups=groups, bridges=bridges))
    sizes = np.bincount(layers.groups)
    assert (len(sizes), np.ptp(sizes)) == (groups, n % groups > 0)
    assert layers.contact.edge_count == round(n * k / 2)
    assert len(bridges_of(layers.contact, layers.groups)) == round(bridges * layers.contact.edge_count)


def test_nobody_is_favoured():
    s = SCHOOL.replace(n=12, groups=3, contact_k=3, info_k=3, bridges=0.4)
    assert_mean([network(s.replace(network_seed=seed)).contact.degrees for seed in range(300)], 3)


def test_friends_who_form_groups_form_the_same_ones():
    layers = network(SCHOOL.replace(info_net="groups", bridges=0))
    assert not len(bridges_of(layers.info, layers.groups))


def test_beside_a_file_the_groups_are_still_known():
    layers = network(SCHOOL.with_networks(info=nx.path_graph(60)))
    assert len(bridges_of(layers.contact, layers.groups)) == 4


def test_the_bridges_matter_and_not_the_hubs():
    """Reference: 20 to 30% stay well with the four best connected vaccinated, and 77% with an end of each bridge."""
    base, hubs, ends = SCHOOL.replace(beta=0.4, mu=0.15, gamma=1, infected=0, runs=64), [], []
    for s in (base.replace(network_seed=seed, seed=seed) for seed in range(12)):
        layers = network(s)
        cut = s.replace(immune=bridges_of(layers.contact, layers.groups)[:, 0] + 1)
        for well, each in (ends, cut), (hubs, s.replace(coverage=4 / 60, coverage_by="degree_high")):
            well.append(1 - samples(each, "ever_infected")[0].mean())
    assert_mean(ends, 0.77, 0.005, other_error=np.std(ends, ddof=1))
    assert_mean(hubs, 0.25, 0.05)


@pytest.mark.parametrize("groups", [2, 4, 7, 30])
def test_groups_are_drawn_apart(groups):
    layers = network(SCHOOL.replace(n=20 * groups, groups=groups))
    places = group_places(layers.contact, layers.groups)
    centres = np.array([places[layers.groups == group].mean(axis=0) for group in range(groups)])
    assert np.array_equal(cdist(places, centres).argmin(axis=1), layers.groups)
    assert 0 < places.min() < places.max() < 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"groups": 31}, "groups = 31 is impossible"),
        ({"contact_k": 15, "bridges": 0}, "groups = 4 and bridges = 0, .* contact_k from 0 to 14"),
        ({"contact_k": 50, "bridges": 1}, "contact_k from 0 to 45"),
        ({"groups": 1}, r"\(groups\)"),
    ],
)
def test_impossible_groups_are_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        SCHOOL.replace(**changes)


def test_a_default_number_of_contacts_gives_way_to_small_groups():
    record = record_of(Scenario("sandbox", n=60, contact_net="groups", groups=12, bridges=0))
    assert record["contact_k"] == 4
    assert "in 12 groups" in record.notes[0]
