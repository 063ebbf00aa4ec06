"""Turns the people and edges that any format lists into layers."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError, quoted
from sim.networks.files.limits import MAX_LABEL_LENGTH, MAX_LAYERS, Limits
from sim.networks.files.notes import Event, Notes
from sim.networks.files.reading import Choices, Guess, Reading, Ties, listed
from sim.networks.files.values import amount_of, folded, is_error, is_tie, is_weight, is_zero, tidy

Name = str | None
NOBODY = -1
DIRECTED = "The file has directed edges, which are read as undirected."
# More values than this are measurements, not answers.
_FEW_VALUES = 12


@lru_cache(maxsize=100)
def _value(cell: str) -> str:
    """The one spelling of a cell's value, without commas."""
    amount = amount_of(cell)
    return " ".join(folded(cell).replace(",", " ").split()) if math.isnan(amount) else f"{amount:g}"


class Collector:
    """Holds the one rule for ties: `add_edge` for a pair that is listed, and `add_cell` where every pair has a cell."""

    def __init__(self, limits: Limits, choices: Choices, *, keeps_labels: bool = False) -> None:
        self.limits, self.choices, self._keeps_labels = limits, choices, keeps_labels
        self.notes, self.guesses = Notes(), list[Guess]()
        self._chosen_ties = set(map(_value, choices.ties.split(","))) if choices.ties else None
        # For the first few values of cells that made a tie, who gave them each time.
        self._givers = defaultdict[str, list[str]](list)
        self._person_by_spelling: dict[str, int] = {}
        self._person_by_label: dict[str, int] = {}
        self._layer_by_spelling: dict[Name, int] = {}
        # By its name without letter case or a final mark, each layer's position and first spelling.
        self._layers: dict[str, tuple[int, str]] = {}
        # Layer, both ends and line of each edge, flat: a tuple for each would take ten times the memory.
        self._edges, self._amounts = array("i"), array("d")
        self._listed, self._most = 0, math.inf if limits.max_edges is None else limits.max_edges
        self._label_by_id: dict[str, str] = {}

    def declare(self, nodes: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
        """Adds people by their ids and attributes. Programs make up the ids, so only names match across files."""
        self._label_by_id, self._person_by_spelling = {node: node for node in nodes}, {}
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
        return self._label_by_id

    def guess(self, option: str, values: Sequence[str], reason: str, is_doubtful: bool = False) -> None:
        """The first of the `values` was taken."""
        self.guesses.append(Guess(option, values[0], tuple(values[1:]), reason, is_doubtful))

    def exclude(self, stand_ins: Iterable[str]) -> None:
        self._person_by_spelling |= dict.fromkeys(stand_ins, NOBODY)

    def add_person(self, spelling: str, line: int) -> int:
        if (person := self._person_by_spelling.get(spelling)) is None:
            label = self._label_by_id.get(spelling, spelling)
            if len(label) > MAX_LABEL_LENGTH and not self._keeps_labels:
                raise InputError(f"a label{f' on line {line}' * bool(line)} has over {MAX_LABEL_LENGTH:,} characters.")
            label = label if self._keeps_labels else "" if is_error(label) else tidy(label)
            is_somebody = label or self._keeps_labels
            person = self._person_by_label.setdefault(label, len(self._person_by_label)) if is_somebody else NOBODY
            self._person_by_spelling[spelling] = person
        return person

    def add_layer(self, spelling: Name, line: int) -> int:
        if spelling not in self._layer_by_spelling:
            name = tidy(spelling or "")
            layer, first = self._layers.setdefault(folded(name).rstrip(".,;:") or name, (len(self._layers), name))
            self._layer_by_spelling[spelling] = layer
            if layer == MAX_LAYERS:
                raise InputError(f"it has more than {MAX_LAYERS:,} layers by line {line}. Check the layer column.")
            if name != first:
                self.notes.add(Event.LAYER_CASE, line)
        return self._layer_by_spelling[spelling]

    def add_edge(
        self, line: int, i: str, j: str, weight: str = "", layer: Name = None, layer_of_j: Name = None, amount: str = ""
    ) -> None:
        """A `weight` of zero means no edge, while an `amount` only says how much."""
        self._listed, known, layers = self._listed + 1, self._person_by_spelling, self._layer_by_spelling
        if self._listed > self._most:
            self.limits.check_edges(self._listed)
        first = known[i] if i in known else self.add_person(i, line)
        second = known[j] if j in known else self.add_person(j, line)
        if first == NOBODY or second == NOBODY:
            absent = i if first == NOBODY else j
            blank = Event.NOBODY if first == second else Event.LONE_PERSON
            self.notes.add(Event.ERROR if is_error(absent) else Event.STAND_IN if tidy(absent) else blank, line)
            return
        if layer == "" or layer_of_j == "":
            raise InputError(f"the edge on line {line} names no layer.")
        position = layers[layer] if layer in layers else self.add_layer(layer, line)
        if layer_of_j is not None and self.add_layer(layer_of_j, line) != position:
            self.notes.add(Event.COUPLING, line)
        elif weight and (not self.is_tie(weight) if self._chosen_ties else is_zero(weight)):
            self.notes.add(Event.NOT_CHOSEN if self._chosen_ties else Event.ZERO_WEIGHT, line)
        elif first == second:
            self.notes.add(Event.SELF_LOOP, line)
        else:
            self._edges.fromlist([position, first, second, line])
            self._amounts.append(amount_of(weight or amount) if weight or amount else math.nan)
            if weight and (not is_weight(weight) or weight[0] == "-"):
                self.notes.add(Event.NEGATIVE_WEIGHT if is_weight(weight) else Event.ODD_WEIGHT, line)

    def is_tie(self, cell: str) -> bool:
        return _value(cell) in self._chosen_ties if self._chosen_ties else is_tie(cell)

    def add_cell(self, line: int, i: str, j: str, cell: str, layer: Name = None) -> None:
        """Both people stay, even if the cell says that they have no tie."""
        if self.is_tie(cell):
            if len(self._givers) <= _FEW_VALUES:
                self._givers[_value(cell)].append(i)
            self.add_edge(line, i, j, layer=layer, amount=cell)
            return
        self.add_person(i, line)
        self.add_person(j, line)
        if is_error(cell) or amount_of(cell) < 0:
            self.notes.add(Event.ERROR if is_error(cell) else Event.NEGATIVE, line)

    def finish(self, kind: str, *, is_log: bool = False, may_be_empty: bool = False) -> Reading:
        if not (self._edges or may_be_empty):
            raise InputError(" ".join(["it has no edge between two people.", *self.notes.sentences()]))
        table = np.frombuffer(self._edges, dtype=np.intc).reshape(-1, 4)
        self._note_repeats(table, is_log)
        amounts = np.frombuffer(self._amounts)
        if np.nanmin(amounts, initial=np.inf) < np.nanmax(amounts, initial=-np.inf):
            self.notes.remark("Weights other than zero are ignored: every edge counts the same.")
        layers = self._ties(table, is_log)
        largest = max(len(ties.pairs) for ties in layers.values())
        if rare := [name for name, ties in layers.items() if 0 < 10 * len(ties.pairs) <= min(20, largest)]:
            self.notes.remark(f"With hardly an edge, so check their spelling: {listed(rare, 5)}.", is_loss=True)
        if not (is_log or self._chosen_ties) and 1 < len(self._givers) <= _FEW_VALUES:
            self._question_ties(layers.values())
        return Reading(kind, layers, self.notes.sentences(), tuple(self.guesses), self.notes.losses())

    def _question_ties(self, layers: Iterable[Ties]) -> None:
        """A value may be a code for no answer, or a low rating."""
        givers, people = {value: Counter(who) for value, who in self._givers.items()}, len(self._person_by_label)
        values = sorted(givers, key=lambda value: (np.nan_to_num(amount_of(value)), -givers[value].total()))
        codes = [value for value in values if min(givers[value].values()) >= people - 1 > 3]
        codes = codes or [value for value in values if values == ["1", value] and not value.strip("9")]
        if 0 < len(codes) < len(values):
            reason = f"{quoted(codes[0])} may stand for a missing answer. Which values are ties?"
            options = [[value for value in values if value not in codes]]
        elif people > 4 and any(2 * len(ties.meetings) == people * (people - 1) for ties in layers):
            reason = "If every value is a tie, everybody is linked to everybody. Which values are ties?"
            options = [*(values[k:] for k in range(1, min(5, len(values)))), values[:1]]
        else:
            if any(math.isnan(amount_of(value)) for value in values):
                self.notes.remark(f"All of these count as ties: {listed(values)}.")
            return
        self.guess("ties", [",".join(each) for each in (values, *options)], reason, is_doubtful=True)

    def _ties(self, table: NDArray[np.intc], is_log: bool) -> dict[str, Ties]:
        # The labels are sorted once and shared, so that many layers cost no more than one.
        labels, by_layer = tuple(sorted(self._person_by_label)), np.argsort(table[:, 0], kind="stable")
        pairs = np.argsort([self._person_by_label[label] for label in labels]).astype(np.int32)[table[by_layer, 1:3]]
        ends = np.cumsum(np.bincount(table[:, 0], minlength=len(self._layers)))[:-1]
        parts = zip(np.split(pairs, ends), np.split(np.frombuffer(self._amounts)[by_layer], ends), strict=True)
        names = [name or "unnamed" for _, name in self._layers.values()] if len(ends) else [""]
        return {name: Ties(labels, *part, is_log) for name, part in zip(names, parts, strict=True)}

    def _note_repeats(self, table: NDArray[np.intc], is_log: bool) -> None:
        layer, first, second, lines = table.T
        people, repeats = len(self._person_by_label), np.ones((2, len(table)), dtype=bool)
        for k, (a, b) in enumerate([(first, second), (np.minimum(first, second), np.maximum(first, second))]):
            repeats[k, np.unique((layer.astype(np.int64) * people + a) * people + b, return_index=True)[1]] = False
        same_way, either_way = repeats
        kinds = {Event.DUPLICATE: same_way, Event.REVERSED: either_way & ~same_way}
        for event, is_repeat in ({Event.MEETING: either_way} if is_log else kinds).items():
            self.notes.add(event, *lines[is_repeat].tolist())
