"""UCINET's DL files: matrices, their halves, edge lists and node lists, with one relation or several."""

import re
from collections.abc import Container, Iterator
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.limits import MAX_LAYERS
from sim.networks.files.reading import Reading
from sim.networks.files.values import is_mark

_WORD = re.compile(r'"([^"\n]*)"|([^\s,"]+)')
_LABELS = re.compile(r"(?i)\b(?:(row|col|column|level|matrix) +)?labels *:")
_EMBEDDED = re.compile(r"(?i)\b(?:(?:row|col|column) +)?labels[ =]+embedded:?")
# Each with its short name.
_FORMATS = {"fullmatrix": "fm", "lowerhalf": "lh", "upperhalf": "uh", "edgelist": "el", "nodelist": "nl"}


def _words(text: str) -> Iterator[str]:
    return (word[1] or word[2] or "" for word in _WORD.finditer(text))


def _number(name: str, head: str, default: int) -> int:
    return int(found[1]) if (found := re.search(rf"(?i)\b{name}[ =,]+([0-9]{{1,12}})", head)) else default


def read_ucinet(text: str, collector: Collector) -> Reading:
    if not (start := re.search(r"(?i)\bdata *:", text)):
        raise InputError("it is a UCINET file without the line DATA:.")
    head, data = text[: start.start()], text[start.end() :]
    embedded = _EMBEDDED.search(head) is not None
    settings, *listed = _LABELS.split(_EMBEDDED.sub("", head))
    lists = {(kind or "row").lower(): names for kind, names in zip(listed[::2], listed[1::2], strict=True)}
    written = named[1].lower() if (named := re.search(r"(?i)\bformat[ =]+(\w+)", head)) else "fm"
    layout = _FORMATS.get(written.removesuffix("1"), written.removesuffix("1"))
    people = _number("n", settings, _number("nr", settings, 0))
    if _number("nc", settings, people) != people or written.endswith("2"):
        raise InputError("its rows and columns are not the same people.")
    if layout not in _FORMATS.values() or not people:
        raise InputError(f"its format {quoted(written)} is not supported." if people else "it does not give N.")
    collector.limits.check_declared_people(people)
    count = min(_number("nm", settings, 1), MAX_LAYERS)
    levels = _labels(lists.get("level") or lists.get("matrix", ""), count)
    layers = [levels[k] if k < len(levels) else str(k + 1) for k in range(count)]
    labels = _labels(lists.get("row") or lists.get("column") or lists.get("col", ""), people)
    if embedded:
        # UCINET takes labels in any case.
        spelt = {label.casefold(): f'"{label}"' for label in labels}
        data = _WORD.sub(lambda word: spelt.get(word[0].strip('"').casefold(), word[0]), data)
    numbered = {str(k + 1): {"label": labels[k]} if k < len(labels) else {} for k in range(0 if embedded else people)}
    collector.declare(numbered or {label: {} for label in labels})
    if layout in ("el", "nl"):
        _collect_lists("\n" * head.count("\n") + data, layout, layers, numbered, collector)
    else:
        diagonal = re.search(r"(?i)diagonal[ =]+absent", head) is None
        _collect_matrices(_words(data), people, layout, layers, embedded, diagonal, collector)
    return collector.finish("a UCINET file")


def _labels(text: str, count: int) -> list[str]:
    """UCINET writes a label on each line, spaces and all."""
    lines = [line.strip().strip('"') for line in text.split("\n") if line.strip()]
    return lines if len(lines) == count > 1 else list(islice(_words(text), count))


def _collect_lists(data: str, layout: str, layers: list[str], ids: Container[str], collector: Collector) -> None:
    level = 0
    for line, text in enumerate(collector.limits.timed(data.split("\n")), 1):
        person, *others = list(_words(text)) or [""]
        level += person == "!"
        if person in ("", "!"):
            continue
        weight, others = ("".join(others[1:2]), others[:1]) if layout == "el" else ("", others)
        if level >= len(layers) or (ids and any(each not in ids for each in (person, *others))):
            raise InputError(f"line {line} goes beyond the people or the matrices that N and NM declare.")
        collector.add_person(person, line)
        for other in others:
            collector.add_edge(line, person, other, weight, layers[level])


def _collect_matrices(
    words: Iterator[str], n: int, layout: str, layers: list[str], embedded: bool, diagonal: bool, collector: Collector
) -> None:
    def take(count: int) -> list[str]:
        if len(taken := list(islice(words, count))) < count:
            raise InputError(f"its data end before the matrix of {n:,} people is full.")
        return taken

    for layer in layers:
        columns = take(n) if embedded else [str(k + 1) for k in range(n)]
        for k in collector.limits.timed(range(n)):
            person = take(1)[0] if embedded else columns[k]
            span = range(k + 1) if layout == "lh" else range(k, n) if layout == "uh" else range(n)
            others = [other for other in span if diagonal or other != k]
            cells = take(len(others))
            if odd := next((cell for cell in set(cells) if not is_mark(cell)), None):
                raise InputError(f"its matrix has {quoted(odd)} where a number belongs.")
            collector.add_person(person, 0)
            notable = {cell for cell in set(cells) if collector.is_tie(cell) or cell[0] == "-"}
            for other, cell in zip(others, cells, strict=True):
                if cell in notable:
                    collector.add_cell(0, person, columns[other], cell, layer)
    if next(words, None):
        raise InputError(f"its data go on after the matrix of {n:,} people is full.")
