"""GraphML and GEXF, read as a stream so that no tree is built."""

from itertools import count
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

Values = dict[str, str]
# What GEXF writes in the tag itself, and what that is called here. Gephi's kinds of edge are layers.
_IN_THE_TAG = {"label": "label", "weight": "weight", "kind": "layer"}
# Among the attributes, these say which graph an edge is in, and that a node holds one.
_GRAPH, _GROUP = "in the graph", "holds a graph"
_MAX_DEPTH, _CHUNK = 200, 2**14
_DIRECTED = {("edgedefault", "directed"), ("defaultedgetype", "directed"), ("directed", "true")}
_YED_LABELS = ("NodeLabel", "Label.Text")


def read_xml(text: str, collector: Collector) -> Reading:
    content = text.lstrip()
    document = _Document(collector, lines_above=text.count("\n", 0, len(text) - len(content)))
    try:
        for start in collector.limits.timed(range(0, len(content), _CHUNK)):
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


class _Document:
    """The parser calls `start`, `data` and `end`."""

    def __init__(self, collector: Collector, lines_above: int) -> None:
        self.collector, self.lines_above, self.format = collector, lines_above, ""
        self.nodes, self.groups, self.edges = dict[str, Values](), set[str](), AttributedEdges(collector)
        # Each open element's tag, attributes and line, and the values that its children have given it.
        self._open: list[tuple[str, Values, int, Values]] = []
        self._text, self._names, self._defaults, self._graphs = list[str](), Values(), Values(), count(1)
        self.data = self._text.append
        self.parser = DefusedXMLParser(target=self)
        # A long default in a DTD would be copied into every element, much like an entity.
        self.parser.parser.specified_attributes = True

    def start(self, tag: str, attributes: Values) -> None:
        tag, line = tag.rpartition("}")[2], self.parser.parser.CurrentLineNumber + self.lines_above
        self.format = self.format or {"graphml": "GraphML", "gexf": "GEXF"}.get(tag, "")
        if not self.format:
            raise InputError(f"it is XML of the kind {quoted(tag)}, not GraphML or GEXF.")
        if len(self._open) > _MAX_DEPTH:
            raise InputError(f"the XML is nested too deeply on line {line}.")
        if not _DIRECTED.isdisjoint(attributes.items()):
            self.collector.notes.remark(DIRECTED)
        if tag == "graph" and len(self._open) == 1:
            self._defaults[_GRAPH] = attributes.get("id", str(next(self._graphs)))
        elif tag == "graph":
            self._open[-1][3][_GROUP] = "yes"
        self._open.append((tag, attributes, line, {}))
        self._text.clear()

    def end(self, _: str) -> None:
        (tag, attributes, line, values), text = self._open.pop(), "".join(self._text).strip()
        self._text.clear()
        if self.format == "GEXF" and tag in ("node", "edge"):
            values |= {name: attributes[key] for key, name in _IN_THE_TAG.items() if key in attributes}
        if tag == "edge":
            ends = _required(attributes, "source", line), _required(attributes, "target", line)
            self.edges.add(line, *ends, self._defaults | values)
        elif tag in ("data", "default"):
            key = attributes.get("key", tag)
            self._open[-1][3][self._names.get(key, key)] = text
        elif tag == "attvalue" and len(self._open) > 1:
            holder, key = self._open[-2], attributes.get("for") or attributes.get("id", "")
            holder[3][self._names.get(f"{holder[0]} {key}", key)] = attributes.get("value", "").strip()
        elif tag in _YED_LABELS and text:
            owners = [(each[0], each[3]) for each in self._open if each[0] in ("node", "edge")]
            if owners and owners[-1][0] == "node":
                owners[-1][1].setdefault("label", text)
        elif tag in ("key", "attribute"):
            key, owner = attributes.get("id", ""), attributes.get("for") or self._open[-1][1].get("class", "all")
            name = (attributes.get("attr.name") or attributes.get("title", key)).strip().lower()
            self._names[key if tag == "key" else f"{owner} {key}"] = name
            if owner in ("edge", "all") and "default" in values and len(self._defaults) < MAX_COLUMNS:
                self._defaults[name] = values["default"][:100]
        elif tag == "node" and (_GROUP in values or "yfiles.foldertype" in attributes):
            self.groups.add(_required(attributes, "id", line))
            self.collector.notes.add(Event.GROUP, line)
        elif tag == "node":
            self.nodes[_required(attributes, "id", line)] = {key: values.get(key, "") for key in ("name", "label")}
        elif tag == "hyperedge":
            self.collector.notes.add(Event.HYPEREDGE, line)


def _required(attributes: Values, name: str, line: int) -> str:
    if not (value := attributes.get(name, "").strip()):
        raise InputError(f"the {'node' if name == 'id' else 'edge'} on line {line} has no {name}.")
    return intern(value)
