"""Pajek's .net files.

NetworkX's reader takes a second section's heading for an edge, and knows neither lists nor unnamed vertices.
"""

import re

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.reading import Reading
from sim.networks.files.table import SPACES, Row, split_lines
from sim.networks.files.values import is_number, is_tie

_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(text: str, collector: Collector) -> Reading:
    sections: list[tuple[Row, list[Row]]] = []
    for row in collector.limits.timed(split_lines(text.split("\n"), SPACES, collector.notes, comments=("%", "#"))):
        if row.fields[0].startswith("*"):
            sections.append((row, []))
        elif sections:
            sections[-1][1].append(row)
    people, relations = 0, dict[str, str]()
    for (line, (kind, *details)), rows in sections:
        kind = kind.lower()
        if kind == "*vertices" and not people:
            people = _declare(line, details, rows, collector)
        elif kind in _EDGE_SECTIONS and people:
            number, name = [*"\t".join(details).lstrip(":\t").split("\t"), ""][:2]
            layer = relations.setdefault(number, name or number) if number else None
            if "arcs" in kind:
                collector.notes.remark(DIRECTED)
            _collect(kind, rows, people, layer, relations, collector)
        elif kind in _EDGE_SECTIONS:
            raise InputError(f"line {line} starts the edges before any line such as *Vertices 30.")
        elif people:
            collector.notes.remark(f"Nothing was read from {quoted(kind)} on line {line} onwards.")
            break
    return Reading("a Pajek file", *collector.finish())


def _declare(line: int, details: list[str], rows: list[Row], collector: Collector) -> int:
    if not (details and re.fullmatch("[0-9]{1,12}", details[0])):
        raise InputError(f"line {line} does not say how many vertices there are.")
    collector.limits.check_declared_people(people := int(details[0]))
    if len(details) > 1 and details[1].isdigit():
        collector.notes.remark("The file has two kinds of vertex, which are all read as people.")
    labels = {fields[0]: fields[1] for _, fields in rows if len(fields) > 1}
    # Some programs count from 0.
    ids = map(str, range(people) if "0" in labels else range(1, people + 1))
    collector.declare({node: {"label": labels.get(node, node)} for node in ids})
    return people


def _collect(
    kind: str, rows: list[Row], people: int, layer: str | None, relations: dict[str, str], collector: Collector
) -> None:
    for count, (line, fields) in enumerate(collector.limits.timed(rows), 1):
        own_layer = layer
        if fields[0].endswith(":"):
            own_layer, fields = relations.get(fields[0][:-1], fields[0][:-1]), fields[1:]
        if kind == "*matrix":
            edges = [(str(count), str(n), cell) for n, cell in enumerate(fields, 1) if is_tie(cell)]
        elif kind.endswith("list"):
            edges = [(fields[0], other.lstrip("-"), "") for other in fields[1:]]
        else:
            i, j, weight = [*fields, "", "", ""][:3]
            edges = [(i, j, weight if is_number(weight) else "")]
        for i, j, weight in edges:
            if not (collector.knows(i) and collector.knows(j)):
                raise InputError(f"line {line} does not name two of the {people:,} vertices by their numbers.")
            collector.add_edge(line, i, j, weight, own_layer)
