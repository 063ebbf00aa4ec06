"""Turns the people and edges that any format lists into simple layers."""

from array import array

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError, quoted
from sim.networks.files.limits import MAX_LABEL_LENGTH, MAX_LAYERS, Limits
from sim.networks.files.notes import Event, Notes
from sim.networks.files.values import folded, is_weight, is_zero, tidy
from sim.networks.graph import simple_edges
from sim.networks.named import NamedLayer

NOBODY = -1


class Collector:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.notes = Notes()
        self._labels: list[str] = []
        self._person_by_spelling: dict[str, int] = {"": NOBODY}
        self._layer_names: list[str] = []
        self._layer_by_spelling: dict[str, int] = {}
        self._layer_by_folded_name: dict[str, int] = {}
        # Layer, both ends and line of each edge, flat: a tuple for each would take ten times the memory.
        self._edges = array("i")
        self._listed = 0
        self._weighted = False

    def add_person(self, spelling: str, line: int) -> int:
        person = self._person_by_spelling.get(spelling)
        if person is None:
            if len(spelling) > MAX_LABEL_LENGTH:
                raise InputError(f"line {line} has a label of more than {MAX_LABEL_LENGTH:,} characters.")
            label = tidy(spelling)
            person = self._person_by_spelling.setdefault(label, len(self._labels))
            self._person_by_spelling[spelling] = person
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
    ) -> None:
        self._listed += 1
        self.limits.check_edges(self._listed)
        first, second = self.add_person(i, line), self.add_person(j, line)
        if first == NOBODY or second == NOBODY:
            self.notes.add(Event.NOBODY if first == second else Event.LONE_PERSON, line)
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
            if weight:
                self._weighted = True
                if not is_weight(weight):
                    self.notes.add(Event.ODD_WEIGHT, line)

    def finish(self) -> tuple[dict[str, NamedLayer], tuple[str, ...]]:
        """The layers and the notes."""
        if not self._edges:
            raise InputError(" ".join(["it has no edge between two people.", *self.notes.sentences()]))
        table = np.frombuffer(self._edges, dtype=np.intc).reshape(-1, 4)
        self._note_repeats(table)
        self._note_lookalikes()
        if self._weighted:
            self.notes.remark("Weights other than zero are ignored: every edge counts the same.")
        return self._layers(table), self.notes.sentences()

    def _layers(self, table: NDArray[np.intc]) -> dict[str, NamedLayer]:
        # The labels are sorted once and shared, so that many layers cost no more than one.
        order = sorted(range(len(self._labels)), key=self._labels.__getitem__)
        labels = tuple(self._labels[person] for person in order)
        pairs = np.argsort(order)[table[np.argsort(table[:, 0], kind="stable"), 1:3]]
        ends = np.cumsum(np.bincount(table[:, 0], minlength=len(self._layer_names)))
        names = [name or "unnamed" for name in self._layer_names] if len(ends) > 1 else [""]
        return {
            name: NamedLayer(labels, simple_edges(part, len(labels)))
            for name, part in zip(names, np.split(pairs, ends[:-1]), strict=True)
        }

    def _note_repeats(self, table: NDArray[np.intc]) -> None:
        layer, first, second, lines = table.T

        def repeats(a: NDArray[np.intc], b: NDArray[np.intc]) -> NDArray[np.bool_]:
            codes = (layer.astype(np.int64) * len(self._labels) + a) * len(self._labels) + b
            repeated = np.ones(len(codes), dtype=bool)
            repeated[np.unique(codes, return_index=True)[1]] = False
            return repeated

        same_way = repeats(first, second)
        either_way = repeats(np.minimum(first, second), np.maximum(first, second))
        self.notes.add_all(Event.DUPLICATE, lines[same_way].tolist())
        self.notes.add_all(Event.REVERSED, lines[either_way & ~same_way].tolist())

    def _note_lookalikes(self) -> None:
        known = self._person_by_spelling
        seen: dict[str, str] = {}
        for label in self._labels:
            plain = label.casefold().removesuffix(".0")
            if plain != label and (twin := plain if plain in known else seen.setdefault(plain, label)) != label:
                self.notes.remark(f"Labels are text, so {quoted(twin)} and {quoted(label)} are two people.")
                return
