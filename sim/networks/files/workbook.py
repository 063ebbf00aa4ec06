"""From an xlsx, xls or ods workbook to the tables of its sheets."""

import pickle
import re
import subprocess
import time
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from io import BytesIO
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sim.base.children import python
from sim.base.errors import InputError
from sim.networks.files.archive import check_part
from sim.networks.files.collector import Collector
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import SPARE_ROWS, Limits
from sim.networks.files.table import SAMPLE_ROWS, Row, Table, split_text
from sim.networks.files.values import look_of, tidy

_BASE_MEMORY, _MEMORY_PER_BYTE = 200 * 2**20, 25
_TOO_FAR = "the workbook is damaged, or has cells far beyond its table. Delete those, or save it as CSV."
# calamine gives a blank for a cell with an error. As text, it can be reported.
_ERROR_CELLS = {
    rb'(<(?:\w+:)?c\s[^<>]*t=")e"': rb'\1str"',
    rb' office:string-value=""| calcext:value-type="error"': b"",
}


def is_workbook(files: Mapping[str, bytes]) -> bool:
    is_xlsx = "[Content_Types].xml" in files and any(name.startswith("xl/") for name in files)
    return is_xlsx or b"opendocument.spreadsheet" in files.get("mimetype", b"")


def repacked(files: Mapping[str, bytes]) -> bytes:
    """An uncompressed copy, so that calamine sees only what was measured and checked here."""
    with zipfile.ZipFile(copy := BytesIO(), "w") as target:
        for name, content in files.items():
            try:
                # Entities are declared before the first element. Pictures are no XML at all.
                with suppress(ParseError, LookupError):
                    next(iterparse(BytesIO(content), events=("start",)), None)
            except DefusedXmlException:
                raise InputError("it declares XML entities, which are not allowed.") from None
            except ValueError:
                continue
            for pattern, replacement in _ERROR_CELLS.items() if name.endswith(".xml") else ():
                content = re.sub(pattern, replacement, content)
            target.writestr(name, content)
    return copy.getvalue()


class Sheet(NamedTuple):
    is_visible: bool
    # None if it could not be opened.
    rows: list[Row] | None


def read_sheets(data: bytes, limits: Limits) -> dict[str, Sheet]:
    """Those that are not empty. A sheet that ends the process is left out of the next try."""
    memory, deadline = _BASE_MEMORY + _MEMORY_PER_BYTE * len(data), time.monotonic() + limits.seconds
    contents: list[list[Row] | None] = []
    while True:
        command = python(str(Path(__file__).with_name("sheets.py")), str(memory), str(len(contents)))
        try:
            seconds = deadline - time.monotonic()
            ended = subprocess.run(**command, input=data, capture_output=True, timeout=seconds, check=False)
        except subprocess.TimeoutExpired:
            raise limits.too_slow() from None
        if ended.returncode and not re.search(b"memory allocation|MemoryError|Cell limit", ended.stderr):
            raise InputError("it is a damaged or password-protected workbook, or another kind of Office file.")
        if not ended.stdout:
            raise InputError(_TOO_FAR)
        names = pickle.load(stream := BytesIO(ended.stdout))
        while stream.tell() < len(ended.stdout):
            contents.append([Row(*row) for row in pickle.load(stream)])
        contents += [None] * bool(ended.returncode)
        if len(contents) >= len(names):
            sheets = zip(names, contents, strict=False)
            return {name: Sheet(is_visible, rows) for (name, is_visible), rows in sheets if rows != []}


def likeliest_first(sheets: Mapping[str, Sheet], part: str | None) -> list[str]:
    def promise(title: str) -> tuple[bool, ...]:
        sheet, rows = sheets[title], sheets[title].rows or [Row(0, ["", ""])]
        has_pairs = any(len(row.fields) > 1 for row in rows[:200])
        has_questions = len(rows[0].fields) > 1 and any(field.endswith("?") for field in rows[0].fields)
        is_named = title.strip().lower().startswith(("edge", "link"))
        has_header = any(names_both_ends(row.fields) for row in rows[:20])
        return sheet.is_visible, has_pairs, has_header, is_named, has_questions

    if not sheets:
        raise InputError("the workbook is empty.")
    return [check_part(part, list(sheets))] if part else sorted(sheets, key=promise, reverse=True)


def unlinked_people(sheet: Sheet, people: set[str]) -> list[str]:
    """The rest of a list of people: a sheet in which one column holds each of them, and no other holds any."""
    rows = sheet.rows if sheet.is_visible and sheet.rows and len(sheet.rows) < 2 * len(people) else []
    columns = [list(filter(None, cells)) for cells in zip_longest(*(row.fields for row in rows))]
    naming = [
        cells
        for cells in columns
        if len(people.intersection(cells)) > (len(people) / 2 if cells and cells[-1].isdigit() else 0)
    ]
    if len(naming) != 1 or not people <= set(naming[0]):
        return []
    looks = set(map(look_of, people))
    return [label for label in map(tidy, naming[0][1:]) if label not in people and look_of(label) in looks]


def table_of(sheet: Sheet, collector: Collector) -> Table:
    rows, limits = sheet.rows, collector.limits
    if rows is None:
        raise InputError(_TOO_FAR)
    limits.check_edges(len(rows) - SPARE_ROWS)
    if all(len(row.fields) == 1 for row in rows):
        # Excel puts whole lines into column A when it opens a CSV with another separator than its own.
        limits.check_bytes(sum(len(row.fields[0]) for row in rows), unpacked=True)
        lines = [""] * rows[-1].line
        for line, fields in rows:
            lines[line - 1] = fields[0].replace("\n", " ").replace("\r", " ")
        return split_text("\n".join(lines), limits, collector.notes)
    return Table(limits.timed(rows), rows[:SAMPLE_ROWS], rows[:: len(rows) // SAMPLE_ROWS + 1], rows.__len__)
