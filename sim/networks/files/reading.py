"""What a file turned out to hold."""

import shlex
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError, quoted
from sim.base.lazy import cached_property
from sim.networks.files.values import folded
from sim.networks.labelled import LabelledLayer

Roles = tuple[str, ...]
OPTIONS = "part", "encoding", "shape", "header", "columns", "ties", "layered", "strays"
SHAPES = {
    "pairs": "a pair of people in each row",
    "survey": "a person in each row, with those they name",
    "matrix": "a row and a column for each person",
}
# The answers that have no flag of their own.
_FLAGS = {
    ("layered", "yes"): "--info-layer NAME --contact-layer NAME",
    **dict.fromkeys([("layered", "no"), ("strays", "drop")], "--accept-guess"),
    ("strays", "keep"): "",
}


def listed(names: Collection[str], most: int = 20) -> str:
    return ", ".join(map(quoted, islice(names, most))) + f" and {len(names) - most:,} more" * (len(names) > most)


def flags(options: Mapping[str, str]) -> str:
    """The options as the command takes them."""
    plain = {key: f"--{key}{'=' if value[:1] == '-' else ' '}{shlex.quote(value)}" for key, value in options.items()}
    return " ".join(dict.fromkeys(_FLAGS.get(each, plain[each[0]]) for each in options.items())).strip()


class Choices(NamedTuple):
    """What the user has settled. None leaves it to the reader."""

    shape: str | None = None
    roles: Roles | None = None
    header: bool | None = None
    encoding: str | None = None
    part: str | None = None
    # The values that mean a tie, divided by commas.
    ties: str | None = None
    # Whether to take something that only looks like layers for them.
    layered: bool | None = None
    # Whether to "keep" or "drop" the labels that look like no people.
    strays: str | None = None
    # Whether to ask even about a guess that programs rely on.
    is_attended: bool = False


class Guess(NamedTuple):
    """A choice that the file left open. Passing `option` to the reader settles it."""

    option: str
    chosen: str
    alternatives: tuple[str, ...]
    reason: str
    # The alternatives give quite another network, so nothing may go on until somebody has looked.
    is_doubtful: bool = False


class Answer(NamedTuple):
    """One of the likely readings of a file in doubt."""

    options: dict[str, str]
    words: str
    counts: str


@dataclass(frozen=True, eq=False)
class Ties:
    """A layer before any pairs are chosen. The labels are sorted, and a pair has an entry each time it is listed."""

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


@dataclass(frozen=True)
class Reading:
    """Every layer holds all the people of the file. A lone layer is named ""."""

    # What the file was taken for, in words that follow "read as".
    format: str
    ties: dict[str, Ties]
    notes: tuple[str, ...]
    guesses: tuple[Guess, ...] = ()
    # The notes that tell of people or edges that were left out, of which Python warns.
    losses: tuple[str, ...] = ()
    # These describe a table: one of SHAPES, the roles of its columns, and its first rows.
    shape: str | None = None
    columns: str | None = None
    preview: tuple[tuple[str, ...], ...] = ()
    has_header: bool = False
    # To the question, if there is one. The likeliest comes first.
    answers: tuple[Answer, ...] = ()

    @property
    def question(self) -> Guess | None:
        return next((guess for guess in self.guesses if guess.is_doubtful), None)

    @property
    def labels(self) -> tuple[str, ...]:
        return next(iter(self.ties.values())).labels

    @property
    def consent(self) -> tuple[str, str]:
        """The option and the value that take a table as it was read."""
        return ("shape", "matrix") if self.shape == "matrix" else ("columns", self.columns or "")

    def among(self, people: Collection[str]) -> "Reading":
        return replace(self, ties={name: ties.renamed({}, people) for name, ties in self.ties.items()})

    def question_in_words(self) -> str:
        """With each likely reading, its counts and its flags."""
        lines = (f"{answer.words} ({answer.counts}): {flags(answer.options)}" for answer in self.answers)
        return "\n  ".join([self.question.reason if self.question else "", *lines])

    def counts(self) -> str:
        layers = list(self.ties.items())
        edges = [f"{len(ties.meetings):,} edges{f' in {quoted(name)}' * bool(name)}" for name, ties in layers[:4]]
        return ", ".join([f"{len(self.labels):,} people", *edges, *[f"{len(layers)} layers"] * (len(layers) > 4)])

    @property
    def layers(self) -> dict[str, LabelledLayer]:
        return {name: ties.layer() for name, ties in self.ties.items()}

    def layer(self, name: str | None) -> LabelledLayer:
        return self.ties_of(name).layer()

    def ties_of(self, name: str | None) -> Ties:
        if len(self.ties) == 1 and name:
            raise InputError(f"The file has only one layer, so leave out the layer name {quoted(name)}.")
        if len(self.ties) == 1:
            return self.ties[""]
        if not name:
            raise InputError(f"The file has {len(self.ties)} layers. Choose one of {listed(self.ties)}.")
        wanted = folded(name.strip())
        # A survey's layers are named by whole questions, which nobody wants to type.
        partly = [known for known in self.ties if not wanted.isdigit() and wanted.removesuffix("...") in folded(known)]
        found = [known for known in self.ties if folded(known) == wanted] or partly
        if len(found) != 1:
            raise InputError(f"The file has no layer {quoted(name)}. Choose one of {listed(self.ties)}.")
        return self.ties[found[0]]
