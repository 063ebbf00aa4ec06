"""The .mpx format of the multinet libraries."""

import re
from collections import defaultdict

from sim.base.errors import InputError
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.reading import Reading
from sim.networks.files.table import find_separator, refuse_long_list, split_lines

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
    rows = split_lines(text.split("\n"), separator, collector.notes, comments=("--", "# ", "```"))
    section, is_multilayer = "EDGES", False
    # The edge attributes in their order, by layer. Those of every layer are under "".
    attributes = defaultdict[str, list[str]](list)
    for line, fields in collector.limits.timed(rows):
        if fields[0].startswith("#") and (heading := _SECTION.fullmatch(" ".join(fields))):
            section = heading[1].upper()
            is_multilayer |= (heading[2] or "").lower() == "multilayer"
        elif section == "EDGES" and len(fields) < 3 + is_multilayer:
            raise InputError(f"line {line} needs two people and {'a layer for each' if is_multilayer else 'a layer'}.")
        elif section == "EDGES":
            i, layer, j, layer_of_j, *values = fields if is_multilayer else [fields[0], fields[2], *fields[1:]]
            if is_mixed := attributes[layer] and attributes[""]:
                collector.notes.remark("Edge attributes are ignored in layers that have their own and shared ones.")
            named = {} if is_mixed else dict(zip(attributes[layer] or attributes[""], values, strict=False))
            collector.add_edge(line, i, j, named.get("weight", ""), layer, layer_of_j)
        elif section == "TYPE":
            is_multilayer = fields[0].lower() == "multilayer"
        elif section in ("ACTORS", "VERTICES", "NODES"):
            collector.add_person(fields[0], line)
        elif section == "LAYERS":
            collector.add_layer(fields[0], line)
            if "directed" in map(str.lower, fields[1:]):
                collector.notes.remark(DIRECTED)
        elif section == "EDGE ATTRIBUTES" and len(fields) > 1:
            attributes[fields[0] if len(fields) > 2 else ""].append(fields[-2].lower())
    return collector.finish("a multinet file")
