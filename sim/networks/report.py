"""What a user's layers hold together, in words."""

from collections.abc import Mapping

import numpy as np

from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LAYER_NAMES


def mean_degree(edges: int, people: int) -> str:
    return f"{2 * edges / people:,.1f}"


def describe_layers(layers: Mapping[str, LabelledLayer]) -> list[str]:
    """`layers` has the key "info", "contact" or both."""
    people = set().union(*(layer.labels for layer in layers.values()))
    edges = [f"{len(layer.edges):,} edges in the {LAYER_NAMES[name]} layer" for name, layer in layers.items()]
    degrees = " and ".join(mean_degree(len(layer.edges), len(people)) for layer in layers.values())
    lines = [f"{len(people):,} people, with {' and '.join(edges)}.", f"The mean degree (links a person) is {degrees}."]
    complete = len(people) * (len(people) - 1) // 2
    lines += [
        f"Everybody is linked to everybody in the {LAYER_NAMES[name]} layer: does a column say which pairs count?"
        for name, layer in layers.items()
        if len(layer.edges) == complete > 6
    ]
    if len(layers) == 2:
        info, contact = ({layers[name].labels[i] for i in np.unique(layers[name].edges)} for name in LAYER_NAMES)
        if info == contact:
            return [*lines, "The same people are linked in both layers."]
        lines.append(
            f"People linked in one layer only stay, isolated in the other: {len(info - contact):,} in the information "
            f"layer, and {len(contact - info):,} in the contact layer."
        )
    return lines
