"""Tells a file's format from its content and hands it to the right reader."""

import gzip
import re
import zlib
from dataclasses import replace
from io import BytesIO

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.columns import Roles, check_columns
from sim.networks.files.decoding import check_encoding, decode
from sim.networks.files.edge_list import read_edge_list
from sim.networks.files.limits import Limits
from sim.networks.files.multinet import is_multinet, read_multinet
from sim.networks.files.reading import Reading
from sim.networks.files.table import split_text

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_OTHER_BINARY = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|....ftyphei",
    "a PDF document": rb"%PDF-",
    "an old or password-protected Office file": rb"\xd0\xcf\x11\xe0",
    "a packed archive": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]",
}
_OTHER_TEXT = {
    "a Pajek file": r"(?im)^\*(?:vertices|arcs|edges)\b",
    "a GML file": r"(?m)^graph\s*\[",
    "a Graphviz file": r"(?m)^(?:strict )?(?:di)?graph\b[^\n{]{0,100}\{\s",
    "JSON": r'\A(?:\{\s*"|\[\s*[\[{])',
    "rich text": r"\A\{\\rtf",
    "a Matrix Market file": r"\A%%MatrixMarket",
    "a web page": r"(?i)\A<(?:!doctype html|html)",
}
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf|svg)[\s>])")


def read_network(
    data: bytes,
    name: str,
    *,
    columns: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    max_bytes: int | None = None,
    max_edges: int | None = None,
) -> Reading:
    """Read a file, or raise InputError. `name` is only for messages; the options settle guesses."""
    try:
        roles = None if columns in (None, "") else check_columns(columns)
        encoding = None if encoding in (None, "") else check_encoding(encoding)
        return _read(data, roles, header, encoding, Limits(max_bytes, max_edges))
    except InputError as error:
        raise InputError(f"Cannot read {quoted(name)}: {error}") from error


def _read(data: bytes, roles: Roles | None, header: bool | None, encoding: str | None, limits: Limits) -> Reading:
    limits.check_bytes(len(data))
    if data.startswith(_GZIP):
        data = _gunzip(data, limits)
    collector = Collector(limits)
    if data.startswith(_ZIP):
        from sim.networks.files.workbook import read_workbook

        reading = read_edge_list(read_workbook(data, limits, collector.notes), collector, roles, header)
        return replace(reading, format=f"{reading.format} in a workbook")
    for kind, signature in _OTHER_BINARY.items():
        if re.match(signature, data, re.DOTALL):
            raise _unsupported(kind)
    text, guesses = decode(data, encoding)
    reading = _read_text(text, collector, roles, header)
    return replace(reading, guesses=guesses + reading.guesses)


def _read_text(text: str, collector: Collector, roles: Roles | None, header: bool | None) -> Reading:
    start = text.lstrip()[:1000]
    if not start:
        raise InputError("the file is empty.")
    for kind, signature in _OTHER_TEXT.items():
        if re.search(signature, start):
            raise _unsupported(kind)
    if _XML.match(start):
        from sim.networks.files.graphml import read_graphml

        return read_graphml(text, collector)
    if is_multinet(text):
        return read_multinet(text, collector)
    return read_edge_list(split_text(text, collector.limits, collector.notes), collector, roles, header)


def _gunzip(data: bytes, limits: Limits) -> bytes:
    try:
        with gzip.open(BytesIO(data)) as stream:
            content = stream.read(-1 if limits.max_bytes is None else limits.max_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("it is a damaged or incomplete gzip file.") from None
    limits.check_bytes(len(content), unpacked=True)
    return content


def _unsupported(kind: str) -> InputError:
    return InputError(f"it is {kind}. Use an edge list (text or xlsx), a multinet file or GraphML.")
