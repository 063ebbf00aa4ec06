"""Tells a file's format from its content and hands it to the right reader."""

import re
from dataclasses import replace

from sim.base.errors import InputError, plain_list, quoted
from sim.networks.files.archive import choose_members, gunzip, unzip
from sim.networks.files.collector import Collector
from sim.networks.files.decoding import check_encoding, decode
from sim.networks.files.graphml import read_graphml
from sim.networks.files.limits import Limits
from sim.networks.files.multinet import is_multinet, read_multinet
from sim.networks.files.notes import Notes
from sim.networks.files.pajek import read_pajek
from sim.networks.files.reading import SHAPES, Choices, Guess, Reading
from sim.networks.files.roles import check_columns
from sim.networks.files.shapes import read_table
from sim.networks.files.table import split_text
from sim.networks.files.ucinet import read_ucinet
from sim.networks.files.workbook import is_workbook, read_workbook, repacked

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
    "rich text": r"\A\{\\rtf",
    "a web page": r"(?i)\A<(?:!doctype html|html)",
}
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf|svg)[\s>])")
# Far enough to get past the comments that open a file.
_START = 20_000


def read_network(
    data: bytes,
    name: str,
    *,
    shape: str | None = None,
    columns: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    part: str | None = None,
    max_bytes: int | None = None,
    max_edges: int | None = None,
) -> Reading:
    """Read a file, or raise InputError. `name` is only for messages; the options settle guesses."""
    try:
        if shape and shape not in SHAPES:
            raise InputError(f"the shape cannot be {quoted(shape)}: it must be {plain_list(SHAPES, 'or')}.")
        roles = None if columns in (None, "") else check_columns(columns)
        encoding = None if encoding in (None, "") else check_encoding(encoding)
        limits = Limits(max_bytes, max_edges)
        limits.check_bytes(len(data))
        return _read(data, Choices(shape or None, roles, header, encoding, part or None), Collector(limits))
    except InputError as error:
        raise InputError(f"Cannot read {quoted(name)}: {error}", error.keys) from error


def _read(data: bytes, choices: Choices, collector: Collector, *, is_member: bool = False) -> Reading:
    limits = collector.limits
    if data.startswith(_GZIP):
        data = gunzip(data, limits)
    files = unzip(data, limits) if data.startswith(_ZIP) else None
    if data.startswith(_OLD_OFFICE) or (files and is_workbook(files)):
        table, guesses = read_workbook(repacked(files) if files else data, choices.part, limits, collector.notes)
        return _guessed(read_table(table, collector, choices), guesses)
    if files is not None and not is_member:
        if "[Content_Types].xml" in files or "mimetype" in files:
            raise _unsupported("a document, not a workbook")
        edges, nodes, guesses = choose_members(files, choices.part)
        if nodes:
            _declare_nodes(files[nodes], choices, collector)
        return _guessed(_read(files[edges], replace(choices, part=None), collector, is_member=True), guesses)
    for kind, signature in _OTHER_BINARY.items():
        if re.match(signature, data, re.DOTALL):
            raise _unsupported(kind)
    text, guesses = decode(data, choices.encoding)
    return _guessed(_read_text(text, choices, collector), guesses)


def _guessed(reading: Reading, guesses: tuple[Guess, ...]) -> Reading:
    return replace(reading, guesses=guesses + reading.guesses)


def _read_text(text: str, choices: Choices, collector: Collector) -> Reading:
    start = text.lstrip()[:_START]
    if not start:
        raise InputError("the file is empty.")
    for kind, signature in _OTHER_TEXT.items():
        if re.search(signature, start[:1000]):
            raise _unsupported(kind)
    is_xml = _XML.match(start)
    if is_xml and "<gexf" not in start:
        return read_graphml(text, collector)
    if is_xml or start.startswith("%%MatrixMarket") or re.search(r"(?m)^[ \t]*graph\s{0,9}\[", start):
        # NetworkX takes a while to import.
        from sim.networks.files.libraries import read_gexf, read_gml, read_matrix_market

        return (read_gexf if is_xml else read_matrix_market if start[0] == "%" else read_gml)(text, collector)
    if re.search(r"(?im)^[ \t]*\*(?:vertices|arcs|edges)\b", start):
        return read_pajek(text, collector)
    if re.match(r"(?i)dl[\s,]+(?:n[rcm]?[ =]|format)", start):
        return read_ucinet(text, collector)
    if is_multinet(text):
        return read_multinet(text, collector)
    return read_table(split_text(text, collector.limits, collector.notes), collector, choices)


def _declare_nodes(data: bytes, choices: Choices, collector: Collector) -> None:
    """An archive's table of people gives their names, and those who have no edge."""
    text = decode(data, choices.encoding)[0].lstrip("#% \n")
    rows = iter(split_text(text, collector.limits, Notes()).rows if text else ())
    headings = [field.lower().removeprefix("node").strip("_ ") for field in next(rows, (0, [""]))[1]]
    key = "id" if "id" in headings and {"name", "label"} & set(headings) else "index"
    if key in headings:
        people = (dict(zip(headings, fields, strict=False)) for _, fields in rows)
        collector.declare({values[key]: values for values in people if values.get(key)})
    else:
        collector.notes.remark("The table of nodes was not used: it needs the columns id, and name or label.")


def _unsupported(kind: str) -> InputError:
    return InputError(f"it is {kind}. Use a table (text or a workbook), or a network file such as GraphML or GML.")
