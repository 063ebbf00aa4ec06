"""Turns the people and edges that any format lists into layers."""

import math
from array import array
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError
from sim.networks.files.limits import MAX_LABEL_LENGTH, MAX_LAYERS, Limits
from sim.networks.files.notes import Event, Notes
from sim.networks.files.ties import Ties
from sim.networks.files.values import amount_of, folded, is_error, is_weight, is_zero, tidy

NOBODY = -1
DIRECTED = "The file has directed edges, which are read as undirected."


class Collector:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.notes = Notes()
        self._labels: list[str] = []
        self._person_by_spelling: dict[str, int] = {"": NOBODY}
        self._person_by_label: dict[str, int] = {"": NOBODY}
        self._layer_names: list[str] = []
        self._layer_by_spelling: dict[str, int] = {}
        self._layer_by_folded_name: dict[str, int] = {}
        # Layer, both ends and line of each edge, flat: a tuple for each would take ten times the memory.
        self._edges = array("i")
        self._amounts = array("d")
        self._listed = 0
        self._weighted = False
        self._label_by_id: dict[str, str] = {}

    def declare(self, nodes: Mapping[str, Mapping[str, str]]) -> None:
        """Adds people by their ids and attributes. Programs make up the ids, so only names match across files."""
        for attribute in ("name", "label"):
            labels = {node: tidy(values.get(attribute, "")) for node, values in nodes.items()}
            if all(labels.values()) and len(set(labels.values())) == len(labels):
                if any(node != label for node, label in labels.items()):
                    self.notes.remark(f"People are labelled by their {attribute} attribute, not their id.")
                self._label_by_id = labels
                break
            if any(labels.values()):
                self.notes.remark(f"The {attribute} attribute is not used, because it is missing or repeated.")
        for node in self.limits.timed(nodes):
            self.add_person(node, 0)

    def knows(self, spelling: str) -> bool:
        return self._person_by_spelling.get(spelling, NOBODY) != NOBODY

    def exclude(self, stand_ins: Iterable[str]) -> None:
        self._person_by_spelling |= dict.fromkeys(stand_ins, NOBODY)

    def add_person(self, spelling: str, line: int) -> int:
        person = self._person_by_spelling.get(spelling)
        if person is None:
            label = self._label_by_id.get(spelling, spelling)
            if len(label) > MAX_LABEL_LENGTH:
                place = f"line {line}" if line else "it"
                raise InputError(f"{place} has a label of more than {MAX_LABEL_LENGTH:,} characters.")
            label = "" if is_error(label) else tidy(label)
            person = self._person_by_spelling[spelling] = self._person_by_label.setdefault(label, len(self._labels))
            if person == len(self._labels):
                self._labels.append(label)
        return person

    def add_layer(self, spelling: str, line: int) -> int:
        layer = self._layer_by_spelling.get(spelling)
        if layer is None:
            name = tidy(spelling)
            layer = self._layer_by_folded_name.setdefault(folded(name), len(self._layer_names))
            self._layer_by_spelling[spelling] = layer
            if layer == MAX_LAYERS:
                raise InputError(f"it has more than {MAX_LAYERS:,} layers by line {line}. Check the layer column.")
            if layer == len(self._layer_names):
                self._layer_names.append(name)
            elif name != self._layer_names[layer]:
                self.notes.add(Event.LAYER_CASE, line)
        return layer

    def add_edge(
        self,
        line: int,
        i: str,
        j: str,
        weight: str = "",
        layer: str | None = None,
        layer_of_j: str | None = None,
        amount: str = "",
    ) -> None:
        """A `weight` of zero means no edge, while an `amount` only says how much."""
        self._listed += 1
        self.limits.check_edges(self._listed)
        first, second = self.add_person(i, line), self.add_person(j, line)
        if first == NOBODY or second == NOBODY:
            absent = i if first == NOBODY else j
            blank = Event.NOBODY if first == second else Event.LONE_PERSON
            self.notes.add(Event.ERROR if is_error(absent) else Event.STAND_IN if tidy(absent) else blank, line)
            return
        if layer == "" or layer_of_j == "":
            raise InputError(f"the edge on line {line} names no layer.")
        position = self.add_layer(layer or "", line)
        if layer_of_j is not None and self.add_layer(layer_of_j, line) != position:
            self.notes.add(Event.COUPLING, line)
        elif weight and is_zero(weight):
            self.notes.add(Event.ZERO_WEIGHT, line)
        elif first == second:
            self.notes.add(Event.SELF_LOOP, line)
        else:
            self._edges.extend((position, first, second, line))
            self._amounts.append(amount_of(weight or amount) if weight or amount else math.nan)
            if weight:
                self._weighted = True
                if not is_weight(weight):
                    self.notes.add(Event.ODD_WEIGHT, line)

    def add_unlinked(self, line: int, i: str, j: str, cell: str) -> None:
        """A pair whose cell says that there is no tie. Both people stay."""
        self.add_person(i, line)
        self.add_person(j, line)
        if is_error(cell):
            self.notes.add(Event.ERROR, line)
        elif amount_of(cell) < 0:
            self.notes.add(Event.NEGATIVE, line)

    def finish(self, *, is_log: bool = False) -> tuple[dict[str, Ties], tuple[str, ...]]:
        """The layers and the notes."""
        if not self._edges:
            raise InputError(" ".join(["it has no edge between two people.", *self.notes.sentences()]))
        table = np.frombuffer(self._edges, dtype=np.intc).reshape(-1, 4)
        self._note_repeats(table, is_log)
        if self._weighted:
            self.notes.remark("Weights other than zero are ignored: every edge counts the same.")
        return self._layers(table, is_log), self.notes.sentences()

    def _layers(self, table: NDArray[np.intc], is_log: bool) -> dict[str, Ties]:
        # The labels are sorted once and shared, so that many layers cost no more than one.
        order = sorted(range(len(self._labels)), key=self._labels.__getitem__)
        labels = tuple(self._labels[person] for person in order)
        by_layer = np.argsort(table[:, 0], kind="stable")
        pairs = np.argsort(order).astype(np.int32)[table[by_layer, 1:3]]
        ends = np.cumsum(np.bincount(table[:, 0], minlength=len(self._layer_names)))[:-1]
        parts = zip(np.split(pairs, ends), np.split(np.frombuffer(self._amounts)[by_layer], ends), strict=True)
        names = [name or "unnamed" for name in self._layer_names] if len(ends) else [""]
        return {name: Ties(labels, *part, is_log) for name, part in zip(names, parts, strict=True)}

    def _note_repeats(self, table: NDArray[np.intc], is_log: bool) -> None:
        layer, first, second, lines = table.T

        def repeats(a: NDArray[np.intc], b: NDArray[np.intc]) -> NDArray[np.bool_]:
            codes = (layer.astype(np.int64) * len(self._labels) + a) * len(self._labels) + b
            repeated = np.ones(len(codes), dtype=bool)
            repeated[np.unique(codes, return_index=True)[1]] = False
            return repeated

        same_way = repeats(first, second)
        either_way = repeats(np.minimum(first, second), np.maximum(first, second))
        if is_log:
            self.notes.add_all(Event.MEETING, lines[either_way].tolist())
        else:
            self.notes.add_all(Event.DUPLICATE, lines[same_way].tolist())
            self.notes.add_all(Event.REVERSED, lines[either_way & ~same_way].tolist())
