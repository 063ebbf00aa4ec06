"""The formats that NetworkX and SciPy read: GML, GEXF and Matrix Market."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import networkx as nx
import scipy.io
import scipy.sparse

from sim.base.errors import InputError
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.limits import MAX_LINE_LENGTH, Limits
from sim.networks.files.reading import Reading

_LAYER_ATTRIBUTES = ("layer", "e_type", "relation", "kind")
_TIMES = "mode|timeformat|start|end|startopen|endopen|timestamps?|intervals"
_GEXF = '<gexf xmlns="http://www.gexf.net/1.2draft"'


@contextmanager
def _refusing(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, InterruptedError):
        raise
    except Exception as error:  # These readers raise a dozen kinds of error on damaged files.
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"it is a damaged {kind} file ({cause}).") from None


def read_gml(text: str, collector: Collector) -> Reading:
    collector.limits.check_edges(len(re.findall(r"\bedge\s*\[", text)))
    # NetworkX refuses a pair that is listed twice, unless it is told to expect that.
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    text = re.sub(r"(?m)(?<= )(NaN|Inf)(?=\s*(?:$|\]|\w+ ))", lambda word: word[0].upper(), text)
    with _refusing("GML"):
        graph = nx.parse_gml(collector.limits.timed(_short_lines(text)), label=None)
    return _collect(graph, "a GML file", collector)


def _short_lines(text: str) -> Iterator[str]:
    """NetworkX takes a line with one quotation mark for the start of a long string, whose time grows as its square."""
    for line in re.sub(r'"[^"]*"', lambda string: string[0].replace("\n", " "), text).split("\n"):
        if line.count('"') == 1 and not line.lstrip().startswith("#"):
            raise InputError("it opens a quotation mark that is not closed.")
        yield from re.findall(r'(?:"[^"]*"|[^"\]])*\]?', line) if len(line) > MAX_LINE_LENGTH else [line]


class _TimedBytes(BytesIO):
    def __init__(self, content: bytes, limits: Limits) -> None:
        super().__init__(content)
        self._limits = limits

    def read(self, size: int | None = -1) -> bytes:
        self._limits.check_time()
        return super().read(size)


def read_gexf(text: str, collector: Collector) -> Reading:
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise InputError("it declares XML entities, which are not allowed.")
    collector.limits.check_edges(len(re.findall(r"<edge\s", text)))
    # NetworkX knows three of the namespaces in use, refuses mixed directions, and drops Gephi's kinds of edge.
    text = text[text.index("<gexf") :]
    text = re.sub(r"<gexf([^>]*)>", lambda root: f"{_GEXF}{_without('xmlns', root[1])}>", text, count=1)
    text = re.sub(r"<edge\s[^<>]*>", _plain_edge, text)
    # It also fails on most ways to write time, which is not needed.
    text = re.sub(r"</?(?:spells?|slices?)\b[^<>]*>", "", text)
    text = re.sub(r"<(?:graph|node|edge|attributes|attvalue)\s[^<>]*>", lambda tag: _without(_TIMES, tag[0]), text)
    with _refusing("GEXF"):
        graph = nx.read_gexf(_TimedBytes(text.encode(errors="replace"), collector.limits))
    for _, _, values in graph.edges(data=True):
        if str(values.get("label")).startswith("kind:"):
            values["kind"] = values["label"].removeprefix("kind:")
    return _collect(graph, "a GEXF file", collector)


def _without(attribute: str, tag: str) -> str:
    return re.sub(rf"""\s(?:{attribute})=("[^"]*"|'[^']*')""", "", tag)


def _plain_edge(edge: re.Match[str]) -> str:
    return re.sub(r"""\skind=(["'])""", r" label=\1kind:", _without("type|label|id", edge[0]))


def _collect(graph: Any, kind: str, collector: Collector) -> Reading:
    def lowered(values: dict[str, Any]) -> dict[str, str]:
        return {str(key).lower(): str(value) for key, value in values.items() if isinstance(value, str | int | float)}

    nodes = {str(node): lowered(values) for node, values in graph.nodes(data=True)}
    groups = {node for node, values in nodes.items() if values.get("isgroup") == "1"}
    collector.declare({node: values for node, values in nodes.items() if node not in groups})
    if graph.is_directed():
        collector.notes.remark(DIRECTED)
    for i, j, given in collector.limits.timed(graph.edges(data=True)):
        values = lowered(given)
        layer = next((values[key] for key in _LAYER_ATTRIBUTES if values.get(key)), None)
        if str(i) not in groups and str(j) not in groups:
            collector.add_edge(0, str(i), str(j), values.get("weight", ""), layer, amount=values.get("value", ""))
    return Reading(kind, *collector.finish())


def read_matrix_market(text: str, collector: Collector) -> Reading:
    # SciPy's parser is compiled, and is given only lines of numbers.
    banner, _, rest = text.strip().partition("\n")
    body = re.sub(r"(?m)^[ \t]*%.*", "", rest).lstrip()
    if stray := re.search(r"[^-+.\deE \t\n]", body, re.ASCII):
        raise InputError(f"it is a damaged Matrix Market file, with {stray[0]!r} among its numbers.")
    content = f"{banner}\n{body}\n".encode()
    with _refusing("Matrix Market"):
        people, columns, entries, _, _, symmetry = scipy.io.mminfo(BytesIO(content))
        if people != columns:
            raise InputError(
                f"its matrix has {people:,} rows and {columns:,} columns, so they are not the same people."
            )
        collector.limits.check_declared_people(people)
        if entries > len(body):
            raise InputError(f"it declares {entries:,} entries, and holds fewer.")
        collector.limits.check_edges(entries if "coordinate" in banner.lower() else 0)
        matrix = scipy.sparse.coo_array(scipy.io.mmread(BytesIO(content), spmatrix=False))
    collector.declare({str(person + 1): {} for person in range(people)})
    is_pattern = "pattern" in banner.lower()
    for i, j, value in collector.limits.timed(
        zip(*(each.tolist() for each in (*matrix.coords, matrix.data)), strict=True)
    ):
        if symmetry == "general" or i >= j:
            collector.add_edge(0, str(i + 1), str(j + 1), "" if is_pattern else str(value))
    return Reading("a Matrix Market file", *collector.finish())
