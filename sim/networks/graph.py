"""One simple, undirected layer, in the form that kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse


def simple_edges(pairs: NDArray[np.integer], n: int) -> NDArray[np.int32]:
    """The pairs without directions, duplicates and self-loops, sorted."""
    low, high = np.minimum(*pairs.T).astype(np.int64), np.maximum(*pairs.T)
    codes = np.sort((low * n + high)[low != high])
    codes = codes[np.diff(codes, prepend=-1) != 0]
    return np.column_stack(np.divmod(codes, max(n, 1))).astype(np.int32)


class Graph(NamedTuple):
    """Person i's neighbours are `neighbours[start[i]:start[i + 1]]`.

    Both arrays are unsigned, which spares the kernels numba's check for negative indices.
    """

    start: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]

    @classmethod
    def from_edges(cls, pairs: NDArray[np.integer], n: int) -> "Graph":
        low, high = simple_edges(pairs, n).T
        ends = np.concatenate([high, low]), np.concatenate([low, high])
        matrix = sparse.csr_array((np.ones(2 * len(low), np.int8), ends), shape=(n, n))
        return cls(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))

    @property
    def n(self) -> int:
        return len(self.start) - 1

    @property
    def degrees(self) -> NDArray[np.int64]:
        return np.diff(self.start).astype(np.int64)

    @property
    def edge_count(self) -> int:
        return len(self.neighbours) // 2

    def origins(self) -> NDArray[np.int64]:
        """Whose list each entry of `neighbours` is in."""
        return np.repeat(np.arange(self.n), self.degrees)

    def links(self) -> NDArray[np.int64]:
        """Every edge, in both directions."""
        return np.column_stack([self.origins(), self.neighbours])

    def edges(self) -> NDArray[np.int64]:
        pairs = self.links()
        return pairs[pairs[:, 0] < pairs[:, 1]]

    def matrix(self, dtype: type = np.float64) -> sparse.csr_array:
        ones: NDArray = np.ones(len(self.neighbours), dtype)
        parts = ones, self.neighbours.view(np.int32), self.start.view(np.int32)
        return sparse.csr_array(parts, shape=(self.n, self.n))

    def renumbered(self, order: NDArray[np.int64]) -> "Graph":
        """The same layer, in which person `order[i]` is number i."""
        rows = self.matrix(np.int8)[order]
        return Graph(rows.indptr.astype(np.uint32), np.argsort(order).astype(np.uint32)[rows.indices])

    def neighbour_mean(self, values: NDArray[np.floating]) -> NDArray[np.floating]:
        """Each person's mean of `values` over their neighbours, and 0 for somebody with none."""
        return ((self.matrix(values.dtype.type) @ values).T / np.maximum(self.degrees, 1)).T
