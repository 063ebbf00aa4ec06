"""The time and memory that each format of network file takes, at two sizes."""

import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import networkx as nx

from benchmarks.report import Report, collected, verdict
from tests.sim.networks import writers

EDGES = 10_000, 100_000
# A fresh process, so that its peak is the reader's.
_MEASURE = """
import os, sys, time, psutil
from sim.networks.files import libraries, read_network
spent = lambda: time.process_time() + sum(os.times()[2:4])
data, before, start = open(sys.argv[1], "rb").read(), psutil.Process().memory_info().rss, spent()
edges = len(read_network(data, "file").layer(None).edges)
peak = int(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]) * 1024
print(edges, spent() - start, peak - before)
"""


def _formats() -> dict[str, Callable[[nx.Graph], bytes]]:
    def matrix(graph: nx.Graph) -> bytes:
        return writers.delimited(nx.to_numpy_array(graph, dtype=int).tolist())

    return {
        "Edge list": lambda graph: writers.delimited(graph.edges),
        "Log of meetings": lambda graph: writers.delimited((20 * n, *edge) for n, edge in enumerate(graph.edges)),
        "Survey": lambda graph: writers.delimited([("Name", "Friends"), *((i, ", ".join(graph[i])) for i in graph)]),
        "Matrix": matrix,
        "xlsx": lambda graph: writers.workbook(Sheet=graph.edges),
        **{
            name: partial(write, chance=random.Random(1))
            for name, write in writers.NAMED_FORMATS.items()
            if name in ("GraphML", "GEXF", "GML", "Pajek")
        },
    }


def _cost(name: str, write: Callable[[nx.Graph], bytes], edges: int) -> tuple[float, float, float]:
    # A matrix grows with the square of its people.
    people = round((20 * edges) ** 0.5) if name == "Matrix" else edges // 10
    graph = nx.relabel_nodes(nx.gnm_random_graph(people, edges, seed=1), lambda n: f"p{n}")
    with tempfile.TemporaryDirectory() as folder:
        size = (path := Path(folder, "file")).write_bytes(write(graph))
        found, seconds, memory = subprocess.check_output([sys.executable, "-c", _MEASURE, path]).split()
    assert int(found) == edges
    return size / 2**20, float(seconds), int(memory) / 2**20


def _rows() -> Iterator[list[str]]:
    for name, write in _formats().items():
        small, (size, seconds, memory) = (_cost(name, write, edges) for edges in EDGES)
        growth = seconds / small[1]
        yield [
            name,
            f"{size:.1f} MB",
            f"{seconds:.1f} s",
            f"{memory:.0f} MB",
            f"{growth:.1f}×",
            verdict("15×", growth < 15),
        ]


def measure() -> Report:
    return collected(["Format", "Size"], ["time", "Memory", "Time over that of a tenth", "Target"], _rows())
