"""A layer as its file lists it, before anybody has chosen which pairs to keep."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.networks.labelled import LabelledLayer


@dataclass(frozen=True, eq=False)
class Ties:
    """The labels are sorted. `pairs` and `amounts` have an entry for each time that a pair is listed."""

    labels: tuple[str, ...]
    pairs: NDArray[np.int32]
    # NaN where the file gives none.
    amounts: NDArray[np.float64]
    # The amounts of a pair's meetings add up. Elsewhere a pair's entries are the same tie seen from both sides.
    is_log: bool = False

    @cached_property
    def _merged(self) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.float64]]:
        n, apart = len(self.labels), self.pairs[:, 0] != self.pairs[:, 1]
        low, high = np.sort(self.pairs[apart], axis=1).astype(np.int64).T
        codes, pair, meetings = np.unique(low * n + high, return_inverse=True, return_counts=True)
        weights = np.zeros(len(codes)) if self.is_log else np.full(len(codes), -np.inf)
        with np.errstate(over="ignore", invalid="ignore"):
            (np.add if self.is_log else np.maximum).at(weights, pair, np.nan_to_num(self.amounts[apart]))
        return np.column_stack(np.divmod(codes, max(n, 1))).astype(np.int32), meetings, weights

    @property
    def meetings(self) -> NDArray[np.int64]:
        return self._merged[1]

    @property
    def weights(self) -> NDArray[np.float64] | None:
        return None if np.isnan(self.amounts).all() else self._merged[2]

    def layer(self, min_meetings: float = 1, min_weight: float = -np.inf) -> LabelledLayer:
        edges, meetings, weights = self._merged
        return LabelledLayer(self.labels, edges[(meetings >= min_meetings) & (weights >= min_weight)])

    def renamed(self, names: Mapping[str, str], people: Iterable[str] | None = None) -> "Ties":
        """People who get the same name become one. If `people` are given, the layer holds just those."""
        new = [names.get(label, label) for label in self.labels]
        position = {label: n for n, label in enumerate(sorted(set(new if people is None else people)))}
        pairs = np.array([position.get(label, -1) for label in new], dtype=np.int32)[self.pairs]
        kept = (pairs >= 0).all(axis=1)
        return Ties(tuple(position), pairs[kept], self.amounts[kept], self.is_log)
