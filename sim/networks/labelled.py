"""A user's layer: people with labels, and the edges between them."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.base.errors import InputError
from sim.base.lazy import cached_property
from sim.networks.graph import simple_edges

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class LabelledLayer:
    """Labels are sorted and edges simple, so that the same network always has the same digest."""

    labels: tuple[str, ...]
    edges: NDArray[np.int32]

    @classmethod
    def build(cls, labels: Sequence[str], edges: ArrayLike) -> "LabelledLayer":
        """From distinct labels in any order, and pairs of positions in them."""
        order = sorted(range(len(labels)), key=labels.__getitem__)
        position = np.argsort(order)
        pairs = position[np.asarray(edges, dtype=np.int64).reshape(-1, 2)]
        return cls(tuple(labels[i] for i in order), simple_edges(pairs, len(labels)))

    @classmethod
    def from_dict(cls, data: Any) -> "LabelledLayer":
        if not isinstance(data, dict) or data.get("v") != FORMAT_VERSION:
            raise InputError(f"The stored network is not in format version {FORMAT_VERSION}.")
        labels, ends = data.get("labels"), data.get("edges")
        if not (
            isinstance(labels, list)
            and isinstance(ends, list)
            and all(isinstance(label, str) for label in labels)
            and len(set(labels)) == len(labels)
            and len(ends) % 2 == 0
            and all(type(end) is int and 0 <= end < len(labels) for end in ends)
        ):
            raise InputError("The stored network is damaged: it needs distinct labels and pairs of positions.")
        return cls.build(labels, ends)

    def to_dict(self) -> dict[str, Any]:
        return {"v": FORMAT_VERSION, "labels": list(self.labels), "edges": self.edges.ravel().tolist()}

    @cached_property
    def digest(self) -> str:
        """The layer's name in links. Stored links depend on it, so its recipe never changes."""
        content = json.dumps(self.labels).encode() + self.edges.astype("<i4").tobytes()
        return hashlib.sha256(content).hexdigest()[:24]

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, (self.digest, self.labels, self.edges)

    def __str__(self) -> str:
        return self.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LabelledLayer) and self.digest == other.digest


_unpickled: WeakValueDictionary[str, LabelledLayer] = WeakValueDictionary()


def _shared(digest: str, labels: tuple[str, ...], edges: NDArray[np.int32]) -> LabelledLayer:
    """Every task brings its own copy of a layer, and caches would keep them all."""
    return _unpickled.setdefault(digest, LabelledLayer(labels, edges))
