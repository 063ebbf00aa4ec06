"""GraphML, read as a stream so that no tree is built."""

from dataclasses import dataclass, field
from sys import intern
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import DIRECTED, Collector
from sim.networks.files.notes import Event
from sim.networks.files.reading import Reading

_ATTRIBUTES_USED = ("name", "label", "weight", "layer", "e_type")
_MAX_DEPTH = 200
_CHUNK = 2**20
_YED_LABELS = ("NodeLabel", "Label.Text")


def read_graphml(text: str, collector: Collector) -> Reading:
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
    several_graphs = len({edge.graph for edge in document.edges}) > 1
    for edge in collector.limits.timed(document.edges):
        if edge.source in document.groups or edge.target in document.groups:
            collector.notes.add(Event.GROUP_EDGE, edge.line)
        else:
            layer = edge.layer or (edge.graph if several_graphs else None)
            collector.add_edge(edge.line, edge.source, edge.target, edge.weight, layer)
    return Reading("a GraphML file", *collector.finish())


@dataclass(slots=True)
class _Edge:
    line: int
    source: str
    target: str
    graph: str
    weight: str
    layer: str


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
        self.collector = collector
        self.lines_above = lines_above
        self.parser = DefusedXMLParser(target=self)
        self.nodes: dict[str, dict[str, str]] = {}
        self.groups: set[str] = set()
        self.edges: list[_Edge] = []
        self._expat = self.parser.parser
        # A long default in a DTD would be copied into every element, much like an entity.
        self._expat.specified_attributes = True
        self._open: list[_Element] = []
        self._attribute_by_key: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._graph = ""
        self._graph_count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition("}")[2], self._expat.CurrentLineNumber + self.lines_above
        if not self._open and tag != "graphml":
            kind = "a web page" if tag.lower() == "html" else f"XML of the kind {quoted(tag)}"
            raise InputError(f"it is {kind}, not GraphML.")
        if len(self._open) > _MAX_DEPTH:
            raise InputError(f"the XML is nested too deeply on line {line}.")
        if tag == "graph" and len(self._open) == 1:
            self._graph_count += 1
            self._graph = attributes.get("id") or str(self._graph_count)
        if attributes.get("edgedefault") == "directed" or attributes.get("directed") == "true":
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
        if element.tag == "data":
            key = attributes.get("key", "")
            name = self._attribute_by_key.get(key, key)
            if name in _ATTRIBUTES_USED:
                self._open[-1].values[name] = "".join(element.text).strip()
        elif element.tag in _YED_LABELS:
            node = next((outer for outer in reversed(self._open) if outer.tag in ("node", "edge")), None)
            if node and node.tag == "node" and (text := "".join(element.text).strip()):
                node.values.setdefault("label", text)
        elif element.tag == "default":
            self._open[-1].values["default"] = "".join(element.text).strip()
        elif element.tag == "key":
            key = attributes.get("id", "")
            name = self._attribute_by_key[key] = attributes.get("attr.name", key).strip().lower()
            if name in _ATTRIBUTES_USED and attributes.get("for", "all") in ("edge", "all"):
                self._edge_defaults[name] = element.values.get("default", "")[:100]
        elif element.tag == "node" and ("group" in element.values or "yfiles.foldertype" in attributes):
            self.groups.add(self._required(element, "id"))
            self.collector.notes.add(Event.GROUP, element.line)
        elif element.tag == "node":
            self.nodes[self._required(element, "id")] = element.values
        elif element.tag == "edge":
            values = self._edge_defaults | element.values
            ends = self._required(element, "source"), self._required(element, "target")
            layer = values.get("layer") or values.get("e_type", "")
            self.edges.append(_Edge(element.line, *ends, self._graph, values.get("weight", ""), layer))
            self.collector.limits.check_edges(len(self.edges))
        elif element.tag == "hyperedge":
            self.collector.notes.add(Event.HYPEREDGE, element.line)

    @staticmethod
    def _required(element: _Element, attribute: str) -> str:
        if not (value := element.attributes.get(attribute, "").strip()):
            raise InputError(f"the {element.tag} on line {element.line} has no {attribute}.")
        return intern(value)
