"""What a user's layers hold together, in words and in a small drawing."""

from collections.abc import Mapping

import numpy as np

from sim.base.errors import plain_list
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LAYER_NAMES

_NAMES_SHOWN, _PEOPLE_DRAWN = 6, 60


def one_person(layer: LabelledLayer) -> tuple[int, str]:
    """Somebody with a middling number of links, and a sentence that their teacher can check."""
    linked, degrees = np.unique(layer.edges, return_counts=True)
    person = int(linked[np.argsort(degrees, kind="stable")[len(linked) // 2]])
    others = np.setdiff1d(layer.edges[(layer.edges == person).any(axis=1)], person)
    names = [layer.labels[other][:40] for other in others[:_NAMES_SHOWN]]
    more = [f"{len(others) - len(names):,} more"] * (len(others) > len(names))
    return person, f"{layer.labels[person][:40]} is linked to {plain_list([*names, *more])}."


def small_drawing(layer: LabelledLayer, person: int) -> tuple[dict[int, list[float]], list[list[int]]]:
    """Places within 50 of the origin for everybody, or for those nearest to the person, and the edges among them."""
    # The web server draws this, so it takes NetworkX's layout and not the compiled one.
    import networkx as nx

    drawn = np.arange(len(layer.labels)) if len(layer.labels) <= _PEOPLE_DRAWN else np.array([person])
    while len(drawn) < _PEOPLE_DRAWN:
        further = np.setdiff1d(layer.edges[np.isin(layer.edges, drawn).any(axis=1)], drawn)
        if not len(further):
            break
        drawn = np.concatenate([drawn, further])[:_PEOPLE_DRAWN]
    edges = layer.edges[np.isin(layer.edges, drawn).all(axis=1)].tolist()
    graph = nx.empty_graph(drawn.tolist())
    graph.add_edges_from(edges)
    # Gravity keeps those without links from pushing the rest into a corner.
    places = nx.spring_layout(graph, scale=50, seed=1, method="energy")
    return {who: place.tolist() for who, place in places.items()}, edges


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
