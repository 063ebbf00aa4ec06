"""GraphML and GEXF, read as a stream so that no tree is built."""

from dataclasses import dataclass, field
from sys import intern
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.layers import AttributedEdges
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.notes import Event
from sim.networks.files.reading import Reading

# What GEXF writes in the tag itself, and what that is called here. Gephi's kinds of edge are layers.
_IN_THE_TAG = {"label": "label", "weight": "weight", "kind": "layer"}
_GRAPH = "in the graph"
_MAX_DEPTH, _CHUNK = 200, 2**20
_DIRECTED = {("edgedefault", "directed"), ("defaultedgetype", "directed"), ("directed", "true")}
_YED_LABELS = ("NodeLabel", "Label.Text")


def read_xml(text: str, collector: Collector) -> Reading:
    content = text.lstrip()
    document = _Document(collector, lines_above=text.count("\n", 0, len(text) - len(content)))
    try:
        for start in range(0, len(content), _CHUNK):
            collector.limits.check_time()
            document.parser.feed(content[start : start + _CHUNK])
        document.parser.close()
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not allowed.") from None
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise InputError(f"the XML is broken on line {error.position[0] + document.lines_above}: {cause}.") from None

    collector.declare(document.nodes)
    # Each of several graphs is a layer, unless its edges name their own.
    attributes, graphs = document.edges.attributes, document.edges.attributes.pop(_GRAPH, {})
    if len(set(graphs.values())) > 1:
        attributes["layer"] = graphs | attributes.pop("e_type", attributes["layer"])
    document.edges.collect(document.groups)
    return collector.finish(f"a {document.format} file")


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    values: dict[str, str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)


class _Document:
    """The parser calls `start`, `data` and `end`."""

    def __init__(self, collector: Collector, lines_above: int) -> None:
        self.collector, self.lines_above = collector, lines_above
        self.parser = DefusedXMLParser(target=self)
        self.nodes: dict[str, dict[str, str]] = {}
        self.groups: set[str] = set()
        self.edges = AttributedEdges(collector)
        self.format = ""
        self._expat = self.parser.parser
        # A long default in a DTD would be copied into every element, much like an entity.
        self._expat.specified_attributes = True
        self._open: list[_Element] = []
        self._attribute_by_key: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._graph_count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition("}")[2], self._expat.CurrentLineNumber + self.lines_above
        self.format = self.format or {"graphml": "GraphML", "gexf": "GEXF"}.get(tag, "")
        if not self.format:
            kind = "a web page" if tag.lower() == "html" else f"XML of the kind {quoted(tag)}"
            raise InputError(f"it is {kind}, not GraphML or GEXF.")
        if len(self._open) > _MAX_DEPTH:
            raise InputError(f"the XML is nested too deeply on line {line}.")
        if tag == "graph" and len(self._open) == 1:
            self._graph_count += 1
            self._edge_defaults[_GRAPH] = attributes.get("id") or str(self._graph_count)
        if not _DIRECTED.isdisjoint(attributes.items()):
            self.collector.notes.remark(DIRECTED)
        if tag == "graph" and self._open[-1].tag == "node":
            self._open[-1].values["group"] = "yes"
        self._open.append(_Element(tag, attributes, line))

    def data(self, text: str) -> None:
        if self._open and self._open[-1].tag in ("data", "default", *_YED_LABELS):
            self._open[-1].text.append(text)

    def end(self, _: str) -> None:
        element = self._open.pop()
        attributes = element.attributes
        if self.format == "GEXF" and element.tag in ("node", "edge"):
            element.values |= {name: attributes[key] for key, name in _IN_THE_TAG.items() if key in attributes}
        if element.tag == "data":
            key = attributes.get("key", "")
            self._open[-1].values[self._attribute_by_key.get(key, key)] = "".join(element.text).strip()
        elif element.tag == "attvalue" and len(self._open) > 1:
            holder, key = self._open[-2], attributes.get("for") or attributes.get("id", "")
            holder.values[self._attribute_by_key.get(f"{holder.tag} {key}", key)] = attributes.get("value", "").strip()
        elif element.tag in _YED_LABELS:
            node = next((outer for outer in reversed(self._open) if outer.tag in ("node", "edge")), None)
            if node and node.tag == "node" and (text := "".join(element.text).strip()):
                node.values.setdefault("label", text)
        elif element.tag == "default":
            self._open[-1].values["default"] = "".join(element.text).strip()
        elif element.tag in ("key", "attribute"):
            key = attributes.get("id", "")
            owner = attributes.get("for") or self._open[-1].attributes.get("class", "all")
            name = (attributes.get("attr.name") or attributes.get("title", key)).strip().lower()
            self._attribute_by_key[key if element.tag == "key" else f"{owner} {key}"] = name
            if owner in ("edge", "all") and "default" in element.values and len(self._edge_defaults) < MAX_COLUMNS:
                self._edge_defaults[name] = element.values["default"][:100]
        elif element.tag == "node" and ("group" in element.values or "yfiles.foldertype" in attributes):
            self.groups.add(self._required(element, "id"))
            self.collector.notes.add(Event.GROUP, element.line)
        elif element.tag == "node":
            self.nodes[self._required(element, "id")] = {key: element.values.get(key, "") for key in ("name", "label")}
        elif element.tag == "edge":
            ends = self._required(element, "source"), self._required(element, "target")
            self.edges.add(element.line, *ends, self._edge_defaults | element.values)
        elif element.tag == "hyperedge":
            self.collector.notes.add(Event.HYPEREDGE, element.line)

    @staticmethod
    def _required(element: _Element, attribute: str) -> str:
        if not (value := element.attributes.get(attribute, "").strip()):
            raise InputError(f"the {element.tag} on line {element.line} has no {attribute}.")
        return intern(value)
