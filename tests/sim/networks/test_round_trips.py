"""Random networks, written in every shape and dialect, come back as they were. Damaged files do no harm."""

import random
import tracemalloc

import networkx as nx
import pytest

from sim.base.errors import InputError
from sim.networks.labelled import LabelledLayer
from tests.sim.networks.writers import (
    NAMED_FORMATS,
    NUMBERED_FORMATS,
    TABLES,
    TEXT_DIALECTS,
    WORKBOOKS,
    layer_of,
    read,
    workbook,
)

FIRST_NAMES = ["Mira", "Tobin", "Zoë", "Ana-Lu", "Sunil", "Vera", "Quill", "Ōta", "Rasha"]
LABELS = {
    "numbers": lambda k: str(k + 1),
    "codes": lambda k: f"S{100 + 7 * k}",
    "full names": lambda k: f"{FIRST_NAMES[k % 9]} {FIRST_NAMES[k // 9]}son",
}
WRITERS = NAMED_FORMATS | NUMBERED_FORMATS


def network(chance, labels=None):
    n = chance.randint(8, 45)
    graph = nx.connected_watts_strogatz_graph(n, 4, 0.6, seed=chance.randrange(10**6))
    return nx.relabel_nodes(graph, LABELS[labels or chance.choice(list(LABELS))])


def assert_read_back(content, graph):
    reading = read(content)
    assert reading.layers == {"": layer_of(graph)}, content[:400]
    assert not any(guess.is_doubtful for guess in reading.guesses), content[:400]


@pytest.mark.parametrize("dialect", TEXT_DIALECTS | WORKBOOKS)
@pytest.mark.parametrize("shape", TABLES)
def test_a_table_comes_back(shape, dialect):
    for seed in range(2 if dialect in WORKBOOKS else 20):
        chance = random.Random(f"{dialect} {seed}")
        graph = network(chance)
        assert_read_back((TEXT_DIALECTS | WORKBOOKS)[dialect](shape(graph, chance)), graph)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_graph_format_comes_back(kind):
    for seed in range(20):
        chance = random.Random(seed)
        graph = network(chance, "numbers" if kind in NUMBERED_FORMATS else None)
        graph.add_node(str(len(graph) + 1))
        assert_read_back(WRITERS[kind](graph, chance), graph)


def mutated(content, chance):
    for _ in range(chance.randint(1, 3)):
        at, length = chance.randrange(len(content) + 1), chance.randint(0, 12)
        piece = chance.choice([b"", chance.randbytes(2), b"9" * 5, b"9" * 11, b'"', b"\n", b"-", content[at // 2 : at]])
        content = content[:at] + piece + content[at + length :] * (chance.random() > 0.05)
    return content


def samples(chance):
    graph = nx.relabel_nodes(nx.cycle_graph(8), LABELS[chance.choice(["numbers", "full names"])])
    yield from (write(graph, chance) for write in WRITERS.values())
    yield from (chance.choice(list(TEXT_DIALECTS.values()))(shape(graph, chance)) for shape in TABLES)


def assert_network_or_one_line(content, **options):
    try:
        outcome = read(content, **options)
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert len(outcome.splitlines()) == 1, content
        assert "takes longer" not in outcome, content
    else:
        assert all(LabelledLayer.from_dict(layer.to_dict()) == layer for layer in outcome.layers.values()), content


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_file_gives_a_network_or_one_line_in_little_memory(seed):
    chance = random.Random(seed)
    for content in samples(chance):
        read(content)
    tracemalloc.start()
    try:
        for content in (mutated(content, chance) for _ in range(20) for content in samples(chance)):
            shape = chance.choice([None, None, None, "pairs", "survey", "matrix"])
            assert_network_or_one_line(content, shape=shape, max_bytes=10**6, max_edges=10**4)
        assert tracemalloc.get_traced_memory()[1] < 30 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("dialect", WORKBOOKS)
def test_a_mutated_workbook_gives_a_network_or_one_line(dialect):
    chance = random.Random(1)
    content = WORKBOOKS[dialect](TABLES[0](network(chance), chance))
    for _ in range(15):
        at = chance.randrange(len(content))
        assert_network_or_one_line(content[:at] + chance.randbytes(3) + content[at + 3 :])


@pytest.mark.parametrize("kind", [*WRITERS, *TABLES, "workbook"])
def test_every_format_has_a_time_limit(kind, monkeypatch):
    chance = random.Random(1)
    graph = network(chance, "numbers")
    if kind in TABLES:
        content = TEXT_DIALECTS["commas"](kind(graph, chance))
    else:
        content = WRITERS[kind](graph, chance) if kind in WRITERS else workbook(Sheet=graph.edges)
    monkeypatch.setattr("sim.networks.files.limits.Limits.seconds", 0)
    with pytest.raises(InputError, match="takes longer to read than the limit"):
        read(content)
