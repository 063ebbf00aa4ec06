"""A layer from whatever a Python program has at hand."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from sim.base.errors import InputError, quoted
from sim.networks.files import Selection, read_network, select_layers
from sim.networks.labelled import LabelledLayer

_TAKES = (
    "a NetworkX graph, the path of a network file, (path, layer name), a list of pairs, or a square adjacency matrix"
)


def layer_from_python(given: Any, slot: str) -> LabelledLayer:
    """`slot` is the argument's name."""
    if callable(getattr(given, "edges", None)):
        return LabelledLayer.from_networkx(given)
    is_path_and_layer = isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str)
    path, layer = given if is_path_and_layer else (given, None)
    if isinstance(path, str | PathLike):
        try:
            return _from_file(Path(path).read_bytes(), Path(path).name, layer, slot)
        except OSError as error:
            raise InputError(f"Cannot read {quoted(path)}: {error.strerror}.") from None
    if hasattr(given, "to_csv"):
        # A pandas table, whose own labels count only if it is a matrix.
        is_matrix = set(map(str, given.index)) == set(map(str, getattr(given, "columns", ())))
        return _from_file(given.to_csv(index=is_matrix).encode(), "the table", None, slot)
    refusal = InputError(f"{slot} cannot be this {type(given).__name__}: it must be {_TAKES}.")
    try:
        if scipy.sparse.issparse(given):
            return _from_matrix(given)
        if isinstance(given, dict | bytes) or not isinstance(given, Iterable):
            raise refusal
        rows = given if isinstance(given, np.ndarray) else list(given)
        return _from_matrix(np.asarray(rows, dtype=float)) if _is_matrix(rows) else _from_pairs(rows)
    except (TypeError, ValueError):
        raise refusal from None


def _from_file(content: bytes, name: str, layer: str | None, slot: str) -> LabelledLayer:
    reading = read_network(content, name)
    for guess in reading.guesses:
        if guess.is_doubtful:
            raise InputError(f"{name}: {guess.reason} Give it a header, or read it yourself and pass the pairs.")
    try:
        selected = select_layers({slot: reading.ties_of(layer)}, Selection())
    except InputError as problem:
        raise InputError(f"{problem} Write {slot}=(path, layer name).") from None
    for doubt in filter(None, [*(guess.reason for guess in reading.guesses), selected.lookalikes]):
        warnings.warn(f"{name}: {doubt}", stacklevel=4)
    return selected.layers[slot]


def _is_matrix(rows: Any) -> bool:
    """Two pairs, or three with weights, are square too. They are a matrix only if nobody is their own neighbour."""
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        return False
    cells = np.asarray(rows)
    return cells.dtype.kind in "biuf" and bool(
        len(rows) > 3 or not np.diagonal(cells).any() or np.isin(cells, (0, 1)).all()
    )


def _from_matrix(matrix: Any) -> LabelledLayer:
    """People are numbered from 0, as NetworkX numbers them."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError
    entries = scipy.sparse.coo_array(matrix)
    return LabelledLayer.build(
        list(map(str, range(matrix.shape[0]))), np.column_stack(entries.coords)[entries.data > 0]
    )


def _from_pairs(rows: Any) -> LabelledLayer:
    position: dict[str, int] = {}
    pairs = []
    for row in rows:
        if isinstance(row, str | bytes) or len(row) not in (2, 3):
            raise ValueError
        i, j, *weight = row
        # An array with weights holds its people as floats.
        ends = [str(int(end) if isinstance(end, float) and end.is_integer() else end) for end in (i, j)]
        pair = [position.setdefault(end, len(position)) for end in ends]
        if weight != [0] and weight != ["0"]:
            pairs.append(pair)
    if not position:
        raise ValueError
    return LabelledLayer.build(list(position), pairs)
