"""The formats that NetworkX and SciPy read: GML and Matrix Market."""

import re
from collections.abc import Iterator, Mapping
from io import BytesIO
from numbers import Real
from typing import Any

import networkx as nx
import scipy.io
import scipy.sparse

from sim.base.errors import InputError
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.layers import AttributedEdges
from sim.networks.files.limits import MAX_LINE_LENGTH, refusing
from sim.networks.files.reading import Reading


def read_gml(text: str, collector: Collector) -> Reading:
    collector.limits.check_edges(len(re.findall(r"\bedge\s*\[", text)))
    # NetworkX refuses a pair that is listed twice, unless it is told to expect that.
    text = re.sub(r'\A((?:"[^"]*"|#.*\n|[^"#])*?)\bgraph\s*\[', r"\1graph [ multigraph 1 ", text, count=1)
    text = re.sub(r"(?m)(?<= )(NaN|Inf)(?=\s*(?:$|\]|\w+ ))", lambda word: word[0].upper(), text)
    with refusing("GML file"):
        graph = nx.parse_gml(collector.limits.timed(_short_lines(text)), label=None)
    nodes = {str(node): text_attributes(values) for node, values in graph.nodes(data=True)}
    groups = {node for node, values in nodes.items() if values.get("isgroup") == "1"}
    collector.declare({node: values for node, values in nodes.items() if node not in groups})
    edges_of(graph, collector).collect(groups)
    return collector.finish("a GML file")


def text_attributes(values: Mapping[Any, Any]) -> dict[str, str]:
    return {str(key).lower(): str(value) for key, value in values.items() if isinstance(value, str | Real)}


def edges_of(graph: Any, collector: Collector) -> AttributedEdges:
    if graph.is_directed():
        collector.notes.remark(DIRECTED)
    edges = AttributedEdges(collector)
    for i, j, values in collector.limits.timed(graph.edges(data=True)):
        edges.add(0, str(i), str(j), text_attributes(values))
    return edges


def _short_lines(text: str) -> Iterator[str]:
    """NetworkX takes a line with one quotation mark for the start of a long string, whose time grows as its square."""
    for line in re.sub(r'"[^"]*"', lambda string: string[0].replace("\n", " "), text).split("\n"):
        if line.count('"') == 1 and not line.lstrip().startswith("#"):
            raise InputError("it opens a quotation mark that is not closed.")
        yield from re.findall(r'(?:"[^"]*"|[^"\]])*\]?', line) if len(line) > MAX_LINE_LENGTH else [line]


def read_matrix_market(text: str, collector: Collector) -> Reading:
    # SciPy's parser is compiled, and is given only lines of numbers.
    banner, _, rest = text.strip().partition("\n")
    body = re.sub(r"(?m)^[ \t]*%.*", "", rest).lstrip()
    if stray := re.search(r"[^-+.\deE \t\n]", body, re.ASCII):
        raise InputError(f"it is a damaged Matrix Market file, with {stray[0]!r} among its numbers.")
    content = f"{banner}\n{body}\n".encode()
    with refusing("Matrix Market file"):
        people, columns, entries, _, _, symmetry = scipy.io.mminfo(BytesIO(content))
        if people != columns:
            raise InputError(f"its {people:,} rows and {columns:,} columns are not the same people.")
        collector.limits.check_declared_people(people)
        if entries > len(body):
            raise InputError(f"it declares {entries:,} entries, and holds fewer.")
        collector.limits.check_edges(entries if "coordinate" in banner.lower() else 0)
        matrix = scipy.io.mmread(BytesIO(content), spmatrix=False)
    collect_entries(matrix if symmetry == "general" else scipy.sparse.tril(matrix), 1, collector)
    return collector.finish("a Matrix Market file")


def collect_entries(matrix: Any, first: int, collector: Collector) -> None:
    """A square array, dense or sparse, whose people are numbered from `first`."""
    entries = scipy.sparse.coo_array(matrix)
    collector.declare({str(person + first): {} for person in range(entries.shape[0])})
    cells = zip(*(each.tolist() for each in (*entries.coords, entries.data)), strict=True)
    for i, j, value in collector.limits.timed(cells):
        collector.add_cell(0, str(i + first), str(j + first), str(value))
