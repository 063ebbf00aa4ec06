import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import Scenario
from sim.base.errors import InputError
from sim.engines.awareness.layout import ignorers
from sim.models.awareness import OMEGA_STRATEGIES
from sim.networks import centrality
from sim.networks.graph import Graph
from sim.networks.store import FolderStore
from tests.harness.inside import network, setup
from tests.harness.stats import Z, assert_same_mean
from tests.sim.networks.writers import layer_of


def as_networkx(graph):
    return nx.from_scipy_sparse_array(graph.matrix())


def contact_layer(**values):
    return network(Scenario("sandbox", **values)).contact


@given(kind=st.sampled_from(["ba", "ws", "er", "powerlaw"]), k=st.floats(2, 15), seed=st.integers(0, 99))
def test_layers_are_simple_undirected_and_of_the_asked_degree(kind, k, seed):
    layer = contact_layer(n=1000, contact_net=kind, contact_k=k, network_seed=seed)
    matrix = layer.matrix()
    assert (matrix != matrix.T).nnz == 0
    assert not matrix.diagonal().any()
    assert layer.edge_count == as_networkx(layer).number_of_edges()
    # The clique that starts a Barabási–Albert layer lacks about (k/2)²/2 edges.
    assert layer.degrees.mean() == pytest.approx(k, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "theirs"),
    [
        ("ba", lambda seed: nx.barabasi_albert_graph(500, 3, seed, nx.complete_graph(4))),
        ("ws", lambda seed: nx.watts_strogatz_graph(500, 6, 0.1, seed)),
        ("er", lambda seed: nx.gnm_random_graph(500, 1500, seed)),
    ],
)
def test_generators_agree_with_networkx(kind, theirs):
    def measures(graph):
        degrees = np.array([degree for _, degree in graph.degree])
        return degrees.var(), nx.average_clustering(graph), np.mean(degrees == 6)

    ours = [as_networkx(contact_layer(n=500, contact_net=kind, network_seed=seed)) for seed in range(30)]
    assert_same_mean([measures(graph) for graph in ours], [measures(theirs(seed)) for seed in range(30)])


@pytest.mark.parametrize(("kind", "degree", "triangles"), [("square", 4, 0), ("triangular", 6, 6)])
def test_lattices_are_periodic(kind, degree, triangles):
    graph = as_networkx(contact_layer(n=49, contact_net=kind))
    assert {d for _, d in graph.degree} == {degree}
    assert set(nx.triangles(graph).values()) == {triangles}
    assert (graph.has_edge(0, 6), graph.has_edge(0, 42)) == (True, True)


def test_chens_power_law_runs_from_3_to_root_n():
    degrees = network(Scenario("confirmation")).contact.degrees
    assert (degrees.min(), 95 <= degrees.max() <= 100) == (3, True)
    assert np.mean(degrees == 4) / np.mean(degrees == 8) == pytest.approx(2**2.5, rel=0.01)


def test_correlation_sets_how_the_layers_share_hubs():
    def rank_correlation(value):
        layers = network(Scenario("sandbox", n=3000, correlation=value))
        return np.corrcoef(np.log(layers.info.degrees), np.log(layers.contact.degrees))[0, 1]

    assert abs(rank_correlation(0)) < Z / np.sqrt(3000)
    assert rank_correlation(-1) < -0.5 < 0.3 < rank_correlation(0.5) < 0.9 < rank_correlation(1)
    layers = network(Scenario("response"))
    assert np.array_equal(layers.info.degrees, layers.contact.degrees)
    assert layers.info.matrix().multiply(layers.contact.matrix()).nnz < 0.05 * len(layers.info.neighbours)


@given(n=st.integers(2, 40), density=st.floats(0, 0.5), seed=st.integers(0, 99))
def test_centralities_are_networkxs(n, density, seed):
    theirs = nx.gnp_random_graph(n, density, seed)
    ours = Graph.from_edges(np.array(theirs.edges, int).reshape(-1, 2), n)
    expected = list(nx.betweenness_centrality(theirs, normalized=False).values())
    assert centrality.betweenness(ours, np.random.default_rng(0)) == pytest.approx(expected)
    assert centrality.clustering(ours) == pytest.approx(list(nx.clustering(theirs).values()))


@pytest.mark.parametrize("strategy", [name for name in OMEGA_STRATEGIES if name != "random"])
def test_omega_people_are_the_top_or_bottom_of_their_ranking(strategy):
    s = Scenario("omega", n=300, omega_by=strategy)
    measure, end = strategy.split("_")
    graph = as_networkx(network(s).info)
    ranking = {"degree": nx.degree_centrality, "betweenness": nx.betweenness_centrality, "clustering": nx.clustering}
    scores = np.array(list(ranking[measure](graph).values())) * (1 if end == "high" else -1)
    chosen = ignorers(setup(s))
    assert len(set(chosen)) == 60
    assert scores[chosen].min() >= np.delete(scores, chosen).max() - 1e-12


def test_ties_are_broken_by_the_seed_and_not_the_label():
    ring = nx.cycle_graph(200)
    s = Scenario("omega", omega_by="degree_high").with_networks(info=ring, contact=ring)
    first, second = set(ignorers(setup(s))), set(ignorers(setup(s.replace(network_seed=2))))
    assert first != second
    assert min(first) < 50 < 150 < max(first)


def test_files_are_matched_by_label_and_nobody_is_dropped():
    s = Scenario().with_networks(info=nx.Graph([("007", "7"), ("7", "NA")]), contact=nx.Graph([("NA", "x")]))
    layers = network(s)
    assert layers.labels == ("007", "7", "NA", "x")
    assert (layers.info.degrees.tolist(), layers.contact.degrees.tolist()) == ([1, 2, 1, 0], [0, 0, 1, 1])
    with pytest.raises(InputError, match="no label in common"):
        Scenario().with_networks(info=nx.path_graph("ab"), contact=nx.path_graph("cd"))


@pytest.mark.parametrize("model", ["omega", "response", "adoption"])
def test_a_generated_layer_fits_itself_to_a_file(model):
    s = Scenario(model).with_networks(info=nx.path_graph(11))
    assert (s.n, network(s).contact.n) == (11, 11)
    assert network(s).contact.degrees.min() > 0


def test_the_store_keeps_layers_and_refuses_rather_than_drops(tmp_path):
    small, large = layer_of(nx.path_graph(5)), layer_of(nx.path_graph(5000))
    store = FolderStore(tmp_path, quota_mb=0.002)
    store.keep(small)
    with pytest.raises(InputError, match="FOREWARN_STORE_MB"):
        store.keep(large)
    after_restart = FolderStore(tmp_path, quota_mb=0.002)
    assert (after_restart.find(small.digest), after_restart.find(large.digest)) == (small, None)


def test_uploading_again_mends_a_damaged_entry(tmp_path):
    layer = layer_of(nx.path_graph(5))
    (tmp_path / f"{layer.digest}.json.gz").write_bytes(b"damaged")
    store = FolderStore(tmp_path, quota_mb=1)
    assert store.find(layer.digest) is None
    store.keep(layer)
    assert store.find(layer.digest) == layer


@pytest.mark.parametrize(("overlap", "info_k", "friends"), [(0.3, 6, 6), (1, 8, 8), (1, 2, 6), (0.5, 2, 3)])
def test_overlap_is_as_asked_and_keeps_the_number_of_friends_where_it_can(overlap, info_k, friends):
    s = Scenario("sandbox", n=1000, info_net="ws", info_k=info_k, contact_net="ws", contact_k=6)
    before, after = network(s), network(s.replace(overlap=overlap))
    contacts = set(map(tuple, after.contact.edges()))
    assert contacts == set(map(tuple, before.contact.edges()))
    assert len(contacts & set(map(tuple, after.info.edges()))) / len(contacts) == after.overlap == overlap
    assert after.info.degrees.mean() == friends == setup(s.replace(overlap=overlap)).network.mean_friends
    assert before.overlap < 0.02
