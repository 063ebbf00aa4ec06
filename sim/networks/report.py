"""What a user's layers hold together, in words."""

from collections.abc import Mapping

import numpy as np

from sim.networks.multiplex import LAYER_NAMES
from sim.networks.named import NamedLayer


def describe_layers(layers: Mapping[str, NamedLayer]) -> list[str]:
    """`layers` has the key "info", "contact" or both."""
    people = set().union(*(layer.labels for layer in layers.values()))
    edges = [f"{len(layer.edges):,} edges in the {LAYER_NAMES[name]} layer" for name, layer in layers.items()]
    lines = [f"{len(people):,} people, with {' and '.join(edges)}."]
    if len(layers) == 2:
        info, contact = ({layers[name].labels[i] for i in np.unique(layers[name].edges)} for name in LAYER_NAMES)
        if info == contact:
            return [*lines, "The same people are linked in both layers."]
        lines.append(
            f"{len(info - contact):,} people are linked in the information layer only, and {len(contact - info):,} in "
            "the contact layer only. They stay, isolated in the other."
        )
    return lines
