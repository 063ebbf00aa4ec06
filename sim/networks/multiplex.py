"""Two layers, built on the same people."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.base.memo import memo
from sim.base.streams import Stream, generator
from sim.networks import generators
from sim.networks.graph import Graph, simple_edges
from sim.networks.labelled import LabelledLayer

LAYER_NAMES = {"info": "information", "contact": "contact"}
LATTICE_DEGREES = {"square": 4, "triangular": 6}


@dataclass(frozen=True)
class Recipe:
    """How to generate one layer."""

    kind: str
    mean_degree: float
    rewire: float
    exponent: float
    groups: int = 0
    bridges: float = 0

    def edges(self, n: int, rng: np.random.Generator) -> generators.Edges:
        match self.kind:
            case "ba":
                return generators.barabasi_albert(n, self.mean_degree, rng)
            case "ws":
                return generators.watts_strogatz(n, self.mean_degree, self.rewire, rng)
            case "powerlaw":
                return generators.power_law(n, self.mean_degree, self.exponent, rng)
            case "er":
                return generators.erdos_renyi(n, self.mean_degree, rng)
            case "groups":
                return generators.grouped(n, self.mean_degree, self.groups, self.bridges, rng)
        return generators.lattice(n, triangular=self.kind == "triangular")


Source = Recipe | LabelledLayer | None


@dataclass(frozen=True)
class Blueprint:
    """All that the network depends on. Scenarios with the same blueprint share one network."""

    n: int
    info: Source
    contact: Source
    correlation: float
    seed: int
    # The least share of contacts who are also friends. An uploaded information layer stays as it is.
    overlap: float = 0

    def mean_degree(self, source: Source) -> float:
        """That of `info` or `contact`, without building it."""
        if isinstance(source, LabelledLayer):
            return 2 * len(source.edges) / self.n
        return source.mean_degree if source else 0

    @property
    def mean_friends(self) -> float:
        shared = self.overlap * self.mean_degree(self.contact) if isinstance(self.info, Recipe) else 0
        return max(self.mean_degree(self.info), shared)

    @property
    def most_edges(self) -> int:
        """The edges of the denser layer."""
        return round(self.n * max(self.mean_degree(self.info), self.mean_degree(self.contact)) / 2)


@dataclass(frozen=True, eq=False)
class Multiplex:
    info: Graph
    contact: Graph
    labels: tuple[str, ...] | None = None
    # Each person's group, where the contacts form groups.
    groups: NDArray[np.int64] | None = None

    @cached_property
    def overlap(self) -> float | None:
        """The share of contacts who are also friends, if there are any contacts."""
        shared = self.info.matrix(np.int8).multiply(self.contact.matrix(np.int8)).nnz
        return shared / len(self.contact.neighbours) if self.contact.edge_count else None


def is_lattice(source: Source) -> bool:
    return isinstance(source, Recipe) and source.kind in LATTICE_DEGREES


def is_grouped(source: Source) -> bool:
    return isinstance(source, Recipe) and source.kind == "groups"


def is_local(source: Source) -> bool:
    """Whether the recipe links people who are close, which makes many short loops."""
    is_ring = isinstance(source, Recipe) and source.kind == "ws" and source.rewire < 0.5
    return is_lattice(source) or is_grouped(source) or is_ring


@memo
def everyone(*sources: Source) -> tuple[str, ...] | None:
    """The labels found in any file, or None if all layers are generated."""
    files = [source.labels for source in sources if isinstance(source, LabelledLayer)]
    return tuple(sorted(set().union(*files))) if files else None


@memo
def build(plan: Blueprint) -> Multiplex:
    labels = everyone(plan.info, plan.contact)
    info = _edges(plan.info, plan, Stream.INFO_LAYER, labels)
    contact = _edges(plan.contact, plan, Stream.CONTACT_LAYER, labels)
    groups = None
    if isinstance(plan.contact, Recipe) and is_grouped(plan.contact):
        groups = np.repeat(
            np.arange(plan.contact.groups), np.diff(generators.group_bounds(plan.n, plan.contact.groups))
        )
    # The contact layer keeps its order where it can, so that a lattice is still drawn as one.
    if isinstance(plan.info, Recipe):
        # Where both layers form groups, those are the same groups.
        if groups is None or not is_grouped(plan.info):
            info = _matching(info, contact, plan)[info]
        if plan.overlap:
            info = _overlapping(info, contact, plan)
    elif isinstance(plan.contact, Recipe) and not is_lattice(plan.contact):
        matching = _matching(contact, info, plan)
        contact, groups = matching[contact], None if groups is None else groups[np.argsort(matching)]
    return Multiplex(Graph.from_edges(info, plan.n), Graph.from_edges(contact, plan.n), labels, groups)


def _edges(source: Source, plan: Blueprint, stream: Stream, labels: tuple[str, ...] | None) -> NDArray:
    if source is None:
        return np.empty((0, 2), np.int64)
    if isinstance(source, Recipe):
        return source.edges(plan.n, generator(plan.seed, stream))
    position = {label: i for i, label in enumerate(labels or ())}
    return np.array([position[label] for label in source.labels])[source.edges]


def _matching(moving: NDArray, fixed: NDArray, plan: Blueprint) -> NDArray[np.int64]:
    """The person whom each node of `moving` becomes.

    Nodes are paired by rank of degree, and then a share 1 − |correlation| of the pairs is shuffled.
    """
    rng = generator(plan.seed, Stream.MATCHING)
    nodes = ranked(np.bincount(moving.ravel(), minlength=plan.n), rng)
    people = ranked(np.bincount(fixed.ravel(), minlength=plan.n), rng)
    if plan.correlation < 0:
        people = people[::-1]
    shuffled = np.flatnonzero(rng.random(plan.n) >= abs(plan.correlation))
    people[shuffled] = rng.permutation(people[shuffled])
    matching = np.empty(plan.n, np.int64)
    matching[nodes] = people
    return matching


def _overlapping(info: NDArray, contact: NDArray, plan: Blueprint) -> NDArray[np.int64]:
    """The friendships, after random ones have given way to contacts. A larger overlap only swaps more of them."""
    rng = generator(plan.seed, Stream.OVERLAP)
    friends, contacts = (simple_edges(edges, plan.n) @ np.array([plan.n, 1]) for edges in (info, contact))
    shared = np.intersect1d(friends, contacts)
    only_friends, only_contacts = (rng.permutation(np.setdiff1d(codes, shared)) for codes in (friends, contacts))
    swaps = max(round(plan.overlap * len(contacts)) - len(shared), 0)
    return np.column_stack(np.divmod(np.concatenate([shared, only_contacts[:swaps], only_friends[swaps:]]), plan.n))


def ranked(scores: NDArray, rng: np.random.Generator) -> NDArray[np.int64]:
    """People from the lowest score to the highest. A shuffle breaks ties, never the label."""
    shuffled = rng.permutation(len(scores))
    return shuffled[np.argsort(scores[shuffled], kind="stable")]
