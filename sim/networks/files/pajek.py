"""Pajek's .net files.

NetworkX's reader takes a second section's heading for an edge, and knows neither lists nor unnamed vertices.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.reading import Reading
from sim.networks.files.table import SPACES, Row, split_lines
from sim.networks.files.values import is_number

# By the numbers that the file gives them.
Names = dict[str, str]
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(text: str, collector: Collector) -> Reading:
    lines = collector.limits.timed(split_lines(text.split("\n"), SPACES, collector.notes, comments=("%", "#")))
    networks = re.findall(r"(?im)^[^\S\n]*\*network(?!\S)", text)
    people, relations, network, is_network = Names(), Names(), "", True
    for (line, (kind, *details)), rows in _sections(lines):
        kind = kind.lower()
        if kind == "*network":
            # Each network of a project is a layer.
            people, relations, is_network = {}, {}, True
            network = (" ".join(details) or f"line {line}") if len(networks) > 1 else ""
        elif kind not in ("*vertices", *_EDGE_SECTIONS):
            collector.notes.remark(f"Nothing was read from {quoted(kind)} on line {line}.")
            is_network = False
        elif is_network and kind == "*vertices":
            people = _declare(line, details, rows, collector)
        elif is_network and people:
            number, name = [*"\t".join(details).lstrip(":\t").split("\t"), ""][:2]
            layer = f"{network} {relations.setdefault(number, name or number)}".strip()
            if "arcs" in kind:
                collector.notes.remark(DIRECTED)
            _collect(kind, rows, people, layer, relations, collector)
        elif is_network:
            raise InputError(f"line {line} starts the edges before any line such as *Vertices 30.")
    return collector.finish("a Pajek file")


def _sections(rows: Iterable[Row]) -> Iterator[tuple[Row, Iterator[Row]]]:
    """Each line that starts with a star, and the rows below it, which are not kept."""
    last: Row | None = None

    def head_of(row: Row) -> Row | None:
        nonlocal last
        last = row if row.fields[0].startswith("*") else last
        return last

    return ((head, islice(section, 1, None)) for head, section in groupby(rows, head_of) if head)


def _declare(line: int, details: list[str], rows: Iterable[Row], collector: Collector) -> dict[str, str]:
    """Each vertex's label, by its number."""
    if not (details and re.fullmatch("[0-9]{1,12}", details[0])):
        raise InputError(f"line {line} does not say how many vertices there are.")
    collector.limits.check_declared_people(count := int(details[0]))
    if len(details) > 1 and details[1].isdigit():
        collector.notes.remark("The file has two kinds of vertex, which are all read as people.")
    labels: dict[str, str] = {}
    for row in rows:
        if row.cell(1) and labels.setdefault(row.fields[0], row.fields[1]) != row.fields[1]:
            raise InputError(f"line {row.line} gives the vertex {quoted(row.fields[0])} a second name.")
    # Some programs count from 0.
    ids = map(str, range(count) if "0" in labels else range(1, count + 1))
    return collector.declare({node: {"label": labels.get(node, node)} for node in ids})


def _collect(kind: str, rows: Iterable[Row], people: Names, layer: str, relations: Names, collector: Collector) -> None:
    add, is_list = collector.add_cell if kind == "*matrix" else collector.add_edge, kind.endswith("list")
    for count, (line, fields) in enumerate(rows, 1):
        own_layer = layer
        if fields[0].endswith(":"):
            own_layer, fields = relations.get(fields[0][:-1], fields[0][:-1]), fields[1:]
        if kind == "*matrix":
            edges = [(str(count), str(n), cell) for n, cell in enumerate(fields, 1) if cell != "0"]
        elif is_list:
            edges = [(fields[0], other.lstrip("-"), "") for other in fields[1:]]
        else:
            i, j, weight = fields if len(fields) == 3 else [*fields, "", "", ""][:3]
            edges = [(i, j, weight if is_number(weight) else "")]
        for i, j, weight in edges:
            if i not in people or j not in people:
                raise InputError(f"line {line} does not name two of the {len(people):,} vertices by their numbers.")
            add(line, i, j, weight, own_layer or None)
