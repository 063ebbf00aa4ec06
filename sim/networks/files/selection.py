"""From the ties that files list to the layers that a user wants: fewer pairs, one spelling, or no names."""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from sim.base.errors import InputError, plain_list, quoted
from sim.networks.files.reading import Ties
from sim.networks.files.values import plain_name
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LAYER_NAMES

_GROUPS_SHOWN = 10


@dataclass(frozen=True)
class Selection:
    # By layer, "info" or "contact", as the user wrote them.
    min_meetings: Mapping[str, str | None] = field(default_factory=dict)
    min_weight: Mapping[str, str | None] = field(default_factory=dict)
    merge_names: bool = False
    number_people: bool = False


@dataclass(frozen=True)
class Selected:
    layers: dict[str, LabelledLayer]
    # The ties from which the layers were taken.
    ties: Mapping[str, Ties]
    # Which labels look like one person, in words, if any do.
    lookalikes: str

    def checked(self) -> dict[str, LabelledLayer]:
        """The layers, unless one has lost all its pairs."""
        for slot, ties in self.ties.items():
            if len(ties.meetings) and not len(self.layers[slot].edges):
                heaviest = "" if ties.weights is None else f", and the largest weight is {ties.weights.max():g}"
                most = f"the most meetings of a pair are {ties.meetings.max():,}{heaviest}"
                raise InputError(f"No pair of the {LAYER_NAMES[slot]} layer is left: {most}.")
        return self.layers


def select_layers(ties: Mapping[str, Ties], selection: Selection) -> Selected:
    """Both layers are taken together, so that a person has the same label in each."""
    if (groups := _lookalikes(ties.values())) and selection.merge_names:
        names = {spelling: group[0] for group in groups for spelling in group}
        ties = {slot: each.renamed(names) for slot, each in ties.items()}
    if selection.number_people:
        numbers = _numbers(ties)
        ties = {slot: each.renamed(numbers) for slot, each in ties.items()}
    layers = {slot: _strong_pairs(slot, each, selection) for slot, each in ties.items()}
    return Selected(layers, ties, _in_words(groups, selection.merge_names) if groups else "")


def _lookalikes(layers: Iterable[Ties]) -> list[list[str]]:
    """Each group starts with its commonest spelling."""
    uses = Counter[str]()
    for each in layers:
        counts = np.bincount(each.pairs.ravel(), minlength=len(each.labels))
        uses.update(dict(zip(each.labels, counts.tolist(), strict=True)))
    groups = defaultdict(list)
    for label in uses:
        groups[plain_name(label)].append(label)
    alike = (group for group in groups.values() if len(group) > 1)
    return sorted(sorted(group, key=lambda x: (-uses[x], len(x), not x.istitle(), x)) for group in alike)


def _in_words(groups: list[list[str]], merged: bool) -> str:
    shown = "; ".join(plain_list(map(quoted, group[:5])) for group in groups[:_GROUPS_SHOWN])
    more = f"; and {len(groups) - _GROUPS_SHOWN:,} more" * (len(groups) > _GROUPS_SHOWN)
    lead = "Merged into one person each" if merged else "These look like one person, but count as different people"
    return f"{lead}: {shown}{more}."


def _numbers(ties: Mapping[str, Ties]) -> dict[str, str]:
    """The same files give the same numbers, but without the files nobody can work out the order."""
    content = " ".join(sorted(each.layer().digest for each in ties.values()))
    secret = hashlib.sha256(content.encode()).digest()
    people = {label for each in ties.values() for label in each.labels}
    order = sorted(people, key=lambda label: hashlib.sha256(secret + label.encode(errors="replace")).digest())
    return {label: str(number) for number, label in enumerate(order, 1)}


def _least(text: str | None, what: str, default: float) -> float:
    with suppress(ValueError):
        if not math.isnan(least := float(text) if text else default):
            return least
    raise InputError(f"The least {what} cannot be {quoted(text)}: it must be a number.")


def _strong_pairs(slot: str, ties: Ties, selection: Selection) -> LabelledLayer:
    meetings = _least(selection.min_meetings.get(slot), "number of meetings", 1)
    weight = _least(selection.min_weight.get(slot), "weight", -math.inf)
    if ties.weights is None and weight > 0:
        raise InputError(f"The {LAYER_NAMES[slot]} layer has no weights, so its least weight can only be 0.")
    return ties.layer(meetings, weight)
