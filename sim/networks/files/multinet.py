"""The .mpx format of the multinet libraries."""

import re
from collections import defaultdict

from sim.base.errors import InputError
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.reading import Reading
from sim.networks.files.table import Row, find_separator, refuse_long_list, split_lines

_SECTIONS = "TYPE|VERSION|LAYERS|ACTORS|VERTICES|NODES|EDGES|(?:ACTOR|VERTEX|NODE|EDGE) ATTRIBUTES"
_SECTION = re.compile(rf"#({_SECTIONS})(?: +(multiplex|multilayer|[\d.]+))?", re.IGNORECASE)
_SECTION_LINE = re.compile(rf'^[ \t]*"?(#(?:{_SECTIONS}))"?[ \t,;"]*$', re.IGNORECASE | re.MULTILINE)


def is_multinet(text: str) -> bool:
    sections = {section[1].upper() for section in _SECTION_LINE.finditer(text)} if "#" in text else set()
    if sections == {"#EDGES"}:
        # Alone, this may be a comment above a plain edge list.
        return re.search(r"#EDGES\W{1,200}[^,\n]{1,200},[^,\n]{1,200},[^,\n]", text) is not None
    return len(sections) > 1


def read_multinet(text: str, collector: Collector) -> Reading:
    edges = next((s for s in _SECTION_LINE.finditer(text) if s[1].upper().endswith("EDGES")), None)
    edge_section = text[edges.end() :].partition("\n#")[0] if edges else ""
    refuse_long_list(edge_section, collector.limits)
    separator = find_separator(edge_section[:20_000].split("\n")) if edge_section.strip() else ","
    reader = _Multinet(collector)
    rows = split_lines(text.split("\n"), separator, collector.notes, comments=("--", "# ", "```"))
    for row in collector.limits.timed(rows):
        reader.read(row)
    return Reading("a multinet file", *collector.finish())


class _Multinet:
    def __init__(self, collector: Collector) -> None:
        self.collector = collector
        self.section = "EDGES"
        self.layer_for_each_end = False
        # Positions of the edge attributes by layer; those of every layer are under "".
        self.attributes: defaultdict[str, dict[str, int]] = defaultdict(dict)

    def read(self, row: Row) -> None:
        line, fields = row
        if fields[0].startswith("#") and (heading := _SECTION.fullmatch(" ".join(fields))):
            self.section = heading[1].upper()
            self.layer_for_each_end |= (heading[2] or "").lower() == "multilayer"
        elif self.section == "EDGES":
            self._read_edge(line, fields)
        elif self.section == "TYPE":
            self.layer_for_each_end = fields[0].lower() == "multilayer"
        elif self.section in ("ACTORS", "VERTICES", "NODES"):
            self.collector.add_person(fields[0], line)
        elif self.section == "LAYERS":
            self.collector.add_layer(fields[0], line)
            if "directed" in map(str.lower, fields[1:]):
                self.collector.notes.remark(DIRECTED)
        elif self.section == "EDGE ATTRIBUTES" and len(fields) > 1:
            positions = self.attributes[fields[0] if len(fields) > 2 else ""]
            positions.setdefault(fields[-2].lower(), len(positions))

    def _read_edge(self, line: int, fields: list[str]) -> None:
        layer_of_j = None
        if self.layer_for_each_end:
            if len(fields) < 4:
                raise InputError(f"line {line} needs a person, a layer, a person and a layer.")
            i, layer, j, layer_of_j, *values = fields
        else:
            if len(fields) < 3:
                raise InputError(f"line {line} needs two people and a layer.")
            i, j, layer, *values = fields
        self.collector.add_edge(line, i, j, self._weight(layer, values), layer, layer_of_j)

    def _weight(self, layer: str, values: list[str]) -> str:
        own, shared = self.attributes.get(layer, {}), self.attributes.get("", {})
        if own and shared:
            self.collector.notes.remark("Edge attributes are ignored in layers that have their own and shared ones.")
            return ""
        position = (own or shared).get("weight", len(values))
        return values[position] if position < len(values) else ""
