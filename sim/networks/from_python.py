"""A layer from whatever a Python program has at hand."""

import sys
import warnings
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from sim.base.errors import InputError, quoted
from sim.networks.files import Reading, Selection, read_network, select_layers
from sim.networks.files.collector import Collector
from sim.networks.files.limits import Limits
from sim.networks.files.reading import Choices
from sim.networks.labelled import LabelledLayer

_TAKES = "a NetworkX graph, the path of a network file, (path, layer name), a list of pairs, or a square matrix"


def layer_from_python(given: Any, slot: str) -> LabelledLayer:
    """`slot` is the argument's name. It raises if there are readings to choose from, and warns of guesses."""
    is_with_layer = isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str)
    source, layer = given if is_with_layer else (given, None)
    name, reading = _read(source, slot, layer)
    # Python has no way to say that the only reading is meant, so that is a warning.
    if len(reading.answers) > 1:
        advice = "The flags are those of `forewarn run`. In Python, name a layer, or pass the pairs themselves."
        raise InputError(f"{name}: {reading.question_in_words()}\n{advice}")
    try:
        selected = select_layers({slot: reading.ties_of(layer)}, Selection())
    except InputError as problem:
        raise InputError(f"{problem} Write {slot}=(path, layer name).") from None
    for doubt in filter(None, [*(guess.reason for guess in reading.guesses), *reading.losses, selected.lookalikes]):
        warnings.warn(f"{name}: {doubt}", stacklevel=3)
    return selected.layers[slot]


def _read(source: Any, slot: str, layer: str | None) -> tuple[str, Reading]:
    """What to call it, and what it holds."""
    read = partial(read_network, layered="yes" if layer else None, strays="keep")
    if isinstance(source, str | PathLike):
        try:
            content, name = Path(source).read_bytes(), Path(source).name
        except OSError as error:
            raise InputError(f"Cannot read {quoted(source)}: {error.strerror}.") from None
        return name, read(content, name)
    if hasattr(source, "to_csv"):
        # A pandas table, whose own labels count only if it is a matrix.
        is_matrix = set(map(str, source.index)) == set(map(str, getattr(source, "columns", ())))
        return slot, read(source.to_csv(index=is_matrix).encode(), slot)
    # NetworkX takes a while to import.
    from sim.networks.files.libraries import collect_entries, edges_of

    # What is in memory already has no size to limit the time by.
    collector = Collector(Limits(None, None, sys.maxsize), Choices(layered=bool(layer) or None), keeps_labels=True)
    if callable(getattr(source, "edges", None)):
        if len(collector.declare({str(node): {} for node in source})) < len(source):
            raise InputError("Two nodes of the graph have the same label once written as text.")
        edges_of(source, collector).collect(merges=not layer)
        return slot, collector.finish("a graph", may_be_empty=True)
    try:
        if scipy.sparse.issparse(source) and source.shape == (source.shape[0],) * 2:
            collect_entries(source, 0, collector)
        elif _is_matrix(rows := [] if isinstance(source, dict | bytes) else list(source)):
            collect_entries(np.asarray(rows, dtype=float), 0, collector)
        else:
            _collect_pairs(rows, collector)
    except (TypeError, ValueError):
        raise InputError(f"{slot} cannot be this {type(source).__name__}: it must be {_TAKES}.") from None
    return slot, collector.finish("an array", may_be_empty=True)


def _is_matrix(rows: Any) -> bool:
    """Two pairs, or three with weights, are square too. They are a matrix only if nobody is their own neighbour."""
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        return False
    cells = np.asarray(rows)
    return cells.dtype.kind in "biuf" and bool(len(rows) > 3 or not cells.diagonal().any() or {*cells.flat} <= {0, 1})


def _collect_pairs(rows: Any, collector: Collector) -> None:
    if not rows or any(isinstance(row, str | bytes) or len(row) not in (2, 3) for row in rows):
        raise ValueError
    for i, j, *weight in rows:
        # An array with weights holds its people as floats.
        first, second = (str(int(end) if isinstance(end, float) and end.is_integer() else end) for end in (i, j))
        collector.add_edge(0, first, second, "".join(map(str, weight)))
