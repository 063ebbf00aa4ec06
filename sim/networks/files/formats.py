"""Tells a file's format from its content and hands it to the right reader."""

import re

from sim.base.errors import InputError
from sim.networks.files.archive import choose_members, gunzip, unzip
from sim.networks.files.collector import Collector
from sim.networks.files.decoding import decode
from sim.networks.files.multinet import is_multinet, read_multinet
from sim.networks.files.notes import Notes
from sim.networks.files.pajek import read_pajek
from sim.networks.files.reading import Reading
from sim.networks.files.table import split_text
from sim.networks.files.tables import read_table
from sim.networks.files.ucinet import read_ucinet
from sim.networks.files.workbook import declare_nodes, is_workbook, read_workbook, repacked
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
    data = gunzip(data, limits) if data.startswith(_GZIP) else data
    files = unzip(data, limits) if data.startswith(_ZIP) else None
    if data.startswith(_OLD_OFFICE) or (files and is_workbook(files)):
        return read_workbook(repacked(files) if files else data, None if is_member else choices.part, collector)
    if files is not None and not is_member:
        if "[Content_Types].xml" in files or "mimetype" in files:
            raise _unsupported("a document, not a workbook")
        edges, nodes = choose_members(files, collector)
        if nodes:
            text = decode(files[nodes], Collector(limits, choices)).lstrip("#% \n")
            declare_nodes(nodes, split_text(text, limits, Notes()).rows if text else (), collector)
        return read_content(files[edges], collector, is_member=True)
    if kinds := [kind for kind, signature in _OTHER_BINARY.items() if re.match(signature, data, re.DOTALL)]:
        raise _unsupported(kinds[0])
    return _read_text(decode(data, collector), collector)


def _read_text(text: str, collector: Collector) -> Reading:
    if not (start := text.lstrip()[:_START]):
        raise InputError("the file is empty.")
    if kinds := [kind for kind, signature in _OTHER_TEXT.items() if re.search(signature, start[:1000])]:
        raise _unsupported(kinds[0])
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


def _unsupported(kind: str) -> InputError:
    return InputError(f"it is {kind}. Use a table (text or a workbook), or a network file such as GraphML or GML.")
