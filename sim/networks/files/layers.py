"""The one rule for which column or attribute divides the edges into layers."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from sys import intern

from sim.base.errors import quoted
from sim.networks.files.collector import Collector
from sim.networks.files.limits import MAX_COLUMNS, MAX_LAYERS
from sim.networks.files.notes import Event
from sim.networks.files.reading import listed
from sim.networks.files.values import is_number, is_weight

# How much something looks like layers: not at all, taken on request, pointed out, asked about, or taken.
NO, POSSIBLE, LIKELY, IN_DOUBT, SURE = range(5)
_KIND = re.compile(r"(?:.*[ _])?(?:type|kind|network|question|tie|breed)(?: of .*)?")
_SAMPLE = 2000


def fits_layers(cells: Sequence[str]) -> bool:
    distinct = {cell.lower() for cell in set(cells)} - {""}
    are_few = len(distinct) <= min(MAX_LAYERS, max(5, len(cells) // 4)) and cells.count("") <= len(cells) / 10
    are_names = all(value.isdigit() or not is_number(value) for value in distinct)
    return are_few and are_names and not distinct <= {"directed", "undirected"}


def likelihood(name: str, cells: Sequence[str], pairs: Sequence[tuple[str, str]], is_log: bool = False) -> int:
    distinct = set(cells) - {""}
    if distinct and name in ("layer", "e_type"):
        return SURE
    if len(distinct) > 1 and name in ("relation", "relationship"):
        return IN_DOUBT
    if not (1 < len(distinct) < len(cells) and fits_layers(cells)):
        return NO
    # What marks layers is that one pair can be in several. Two people may also describe their tie differently.
    keys = [tuple(sorted(pair)) for pair in pairs] if _KIND.fullmatch(name) else pairs
    is_divided = not is_log and all(map(all, pairs)) and len(set(zip(keys, cells, strict=True))) > len(set(keys))
    return POSSIBLE if any(map(is_weight, distinct)) else IN_DOUBT if is_divided else LIKELY


def layers_in_words(name: str, cells: Sequence[str]) -> str:
    return f"{quoted(name)} may divide the edges into layers: {listed(dict.fromkeys(filter(None, cells)), 5)}."


class AttributedEdges:
    """The edges of a graph format, or of a NetworkX graph, kept until all their attributes are known."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._edges: list[tuple[int, str, str]] = []
        # By the name in lower case, the value for each edge that has one.
        self.attributes = defaultdict[str, dict[int, str]](dict)

    def add(self, line: int, i: str, j: str, attributes: Mapping[str, str]) -> None:
        for name, value in attributes.items():
            if name in self.attributes or len(self.attributes) < MAX_COLUMNS or name in ("weight", "layer"):
                self.attributes[name][len(self._edges)] = intern(value)
        self._edges.append((line, i, j))
        self._collector.limits.check_edges(len(self._edges))

    def collect(self, groups: Container[str] = (), merges: bool = False) -> None:
        """With `merges`, even plain layers become one."""
        collector = self._collector
        weights, amounts = (self.attributes.pop(name, {}) for name in ("weight", "value"))
        layers = self._layers(merges)
        for n, (line, i, j) in enumerate(collector.limits.timed(self._edges)):
            if i in groups or j in groups:
                collector.notes.add(Event.GROUP_EDGE, line)
            else:
                collector.add_edge(line, i, j, weights.get(n, ""), layers.get(n) or None, amount=amounts.get(n, ""))

    def _layers(self, merges: bool) -> dict[int, str]:
        # A file's first edges show which pairs recur, and a sample of all shows every layer.
        count, is_asked = len(self._edges), self._collector.choices.layered
        sample = sorted({*range(min(_SAMPLE, count)), *range(0, count, count // _SAMPLE + 1)})
        pairs = [self._edges[n][1:] for n in sample]
        cells = {name: [values.get(n, "") for n in sample] for name, values in self.attributes.items()}
        level, name = max(((likelihood(name, cells[name], pairs), name) for name in cells), default=(NO, ""))
        if level and not merges and (level == SURE or is_asked):
            return self.attributes[name]
        if level >= LIKELY and is_asked is None:
            self._collector.guess("layered", ["no", "yes"], layers_in_words(name, cells[name]), level >= IN_DOUBT)
        return {}
