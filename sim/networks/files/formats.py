"""Tells a file's format from its content and hands it to the right reader."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files.archive import NODES, choose_members, gunzip, unzip
from sim.networks.files.collector import Collector
from sim.networks.files.decoding import decode
from sim.networks.files.multinet import is_multinet, read_multinet
from sim.networks.files.notes import Notes
from sim.networks.files.pajek import read_pajek
from sim.networks.files.reading import Choices, Guess, Reading, listed
from sim.networks.files.table import Row, split_text
from sim.networks.files.tables import read_table
from sim.networks.files.ucinet import read_ucinet
from sim.networks.files.workbook import (
    Sheet,
    is_workbook,
    likeliest_first,
    read_sheets,
    repacked,
    table_of,
    unlinked_people,
)
from sim.networks.files.xml_graphs import read_xml

_GZIP, _ZIP, _OLD_OFFICE = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_OTHER_BINARY = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|....ftyphei",
    "a PDF document": rb"%PDF-",
    "a packed archive": rb"\x1f\x8b|PK\x03\x04|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]",
}
_OTHER_TEXT = {
    "a Graphviz file": r"(?m)^(?:strict )?(?:di)?graph\b[^\n{]{0,100}\{\s",
    "JSON": r'\A(?:\{\s*"|\[\s*[\[{])',
    "a matrix as R prints it": r"\A\[,1\] +\[,2\]",
    "a GDF file": r"(?i)\Anodedef>",
    "rich text": r"\A\{\\rtf",
    "a web page": r"(?i)\A<(?:!doctype html|html)",
}
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf|svg)[\s>])")
# Far enough to get past the comments that open a file.
_START = 20_000


def read_content(data: bytes, collector: Collector, *, is_member: bool = False) -> Reading:
    limits, choices = collector.limits, collector.choices
    if data.startswith(_GZIP):
        data = gunzip(data, limits)
    files = unzip(data, limits) if data.startswith(_ZIP) else None
    if data.startswith(_OLD_OFFICE) or (files and is_workbook(files)):
        return _read_workbook(repacked(files) if files else data, None if is_member else choices.part, collector)
    if files is not None and not is_member:
        if "[Content_Types].xml" in files or "mimetype" in files:
            raise _unsupported("a document, not a workbook")
        edges, nodes, guesses = choose_members(files, choices.part)
        collector.guesses += guesses
        if nodes:
            text = decode(files[nodes], choices.encoding)[0].lstrip("#% \n")
            _declare_nodes(nodes, split_text(text, limits, Notes()).rows if text else (), collector)
        return read_content(files[edges], collector, is_member=True)
    for kind, signature in _OTHER_BINARY.items():
        if re.match(signature, data, re.DOTALL):
            raise _unsupported(kind)
    text, guesses = decode(data, choices.encoding)
    collector.guesses += guesses
    return _read_text(text, collector)


def _read_workbook(data: bytes, part: str | None, outer: Collector) -> Reading:
    """Reads the likeliest sheet that holds a network."""
    sheets, problems = read_sheets(data, outer.limits), []
    for chosen in likeliest_first(sheets, part):
        collector, others = Collector(outer.limits, outer.choices), [name for name in sheets if name != chosen]
        try:
            table = table_of(sheets[chosen], collector)
            cells = {field for row in table.head for field in row.fields}
            for name in [name for name in others if NODES.search(name.lower())][:1]:
                rows = sheets[name].rows or []
                if any(not cells.isdisjoint(row.fields) for row in rows[1:]) and _declare_nodes(name, rows, collector):
                    others.remove(name)
            reading = read_table(table, collector)
        except InputError as problem:
            problems.append(problem)
            if "shape" not in problem.keys:
                break
            continue
        for name in others[:]:
            if unlinked := unlinked_people(sheets[name], set(reading.labels)):
                note = f"The sheet {quoted(name)} adds people without a link: {listed(unlinked, 5)}."
                reading = replace(reading.among([*reading.labels, *unlinked]), notes=(*reading.notes, note))
                others.remove(name)
        reason = f"Only the sheet {quoted(chosen)} was read, not {listed(others)}."
        rivals = [
            name
            for name in others
            if outer.choices.is_attended and _is_network(sheets[name], set(reading.labels), outer)
        ]
        guesses = [Guess("part", chosen, tuple(rivals or others), reason, bool(rivals))] * bool(others and not part)
        return replace(reading, guesses=(*outer.guesses, *guesses, *reading.guesses))
    raise problems[0]


def _is_network(sheet: Sheet, people: set[str], outer: Collector) -> bool:
    with suppress(InputError):
        collector = Collector(outer.limits, Choices())
        reading = read_table(table := table_of(sheet, collector), collector)
        # Any lines of prose can be read as a network of words.
        return sheet.is_visible and not ((reading.question or table.separator) and people.isdisjoint(reading.labels))
    return False


def _read_text(text: str, collector: Collector) -> Reading:
    start = text.lstrip()[:_START]
    if not start:
        raise InputError("the file is empty.")
    for kind, signature in _OTHER_TEXT.items():
        if re.search(signature, start[:1000]):
            raise _unsupported(kind)
    if _XML.match(start):
        return read_xml(text, collector)
    if start.startswith("%%MatrixMarket") or re.search(r"(?m)^[ \t]*graph\s{0,9}\[", start):
        # NetworkX takes a while to import.
        from sim.networks.files.libraries import read_gml, read_matrix_market

        return (read_matrix_market if start[0] == "%" else read_gml)(text, collector)
    if re.search(r"(?im)^[ \t]*\*(?:vertices|arcs|edges)\b", start):
        return read_pajek(text, collector)
    if re.match(r"(?i)dl[\s,]+(?:n[rcm]?[ =]|format)", start):
        return read_ucinet(text, collector)
    if is_multinet(text):
        return read_multinet(text, collector)
    return read_table(split_text(text, collector.limits, collector.notes), collector)


def _declare_nodes(name: str, table: Iterable[Row], collector: Collector) -> bool:
    """A table of people beside the edges gives their names, and those who have no edge. Says whether it did."""
    rows = iter(table)
    # A title may stand above the header.
    for _, header in islice(rows, 3):
        headings = [field.lower().removeprefix("node").strip("_ ") for field in header]
        keys = ["id"] * bool({"name", "label"} & set(headings)) + ["index", "vertex", "id"]
        if key := next((key for key in keys if key in headings), None):
            people = (dict(zip(headings, fields, strict=False)) for _, fields in rows)
            collector.declare({values[key]: values for values in people if values.get(key)})
            collector.notes.remark(f"The table {quoted(name)} gives the people.")
            return True
    collector.notes.remark(f"The table {quoted(name)} was not used: it needs a column headed id.")
    return False


def _unsupported(kind: str) -> InputError:
    return InputError(f"it is {kind}. Use a table (text or a workbook), or a network file such as GraphML or GML.")
