"""From an xlsx, xls or ods workbook to the table of one sheet."""

import pickle
import re
import subprocess
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sim.base.children import python
from sim.base.errors import InputError, quoted
from sim.networks.files.archive import check_part
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import SPARE_ROWS, Limits
from sim.networks.files.notes import Notes
from sim.networks.files.reading import Guess, listed
from sim.networks.files.table import SAMPLE_ROWS, Row, Table, split_text

_BASE_MEMORY, _MEMORY_PER_BYTE = 200 * 2**20, 25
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


def read_workbook(data: bytes, part: str | None, limits: Limits, notes: Notes) -> tuple[Table, tuple[Guess, ...]]:
    sheets = _sheets(data, limits)
    if not sheets:
        raise InputError("the workbook is empty.")
    chosen = check_part(part, list(sheets)) if part else max(sheets, key=lambda name: _promise(name, sheets[name]))
    others = tuple(name for name in sheets if name != chosen)
    reason = f"Only the sheet {quoted(chosen)} was read, not {listed(others)}."
    return _table(sheets[chosen], limits, notes), (
        Guess("part", chosen, others, reason),
    ) if others and not part else ()


def _sheets(data: bytes, limits: Limits) -> dict[str, list[Row]]:
    memory = _BASE_MEMORY + _MEMORY_PER_BYTE * len(data)
    command = python(str(Path(__file__).with_name("sheets.py")), str(memory))
    try:
        ended = subprocess.run(**command, input=data, capture_output=True, timeout=limits.seconds, check=False)
    except subprocess.TimeoutExpired:
        raise limits.too_slow() from None
    if re.search(b"memory allocation|MemoryError|Cell limit", ended.stderr):
        raise InputError("the workbook is damaged, or has cells far beyond its table. Delete those, or save it as CSV.")
    if ended.returncode:
        raise InputError("it is a damaged or password-protected workbook, or another kind of Office file.")
    return {name: [Row(*row) for row in rows] for name, rows in pickle.loads(ended.stdout).items()}


def _promise(title: str, rows: list[Row]) -> tuple[bool, ...]:
    has_pairs = any(len(row.fields) > 1 for row in rows[:200])
    has_header = any(names_both_ends(row.fields) for row in rows[:20])
    has_questions = len(rows[0].fields) > 1 and any(field.endswith("?") for field in rows[0].fields)
    return has_pairs, has_header, title.strip().lower().startswith(("edge", "link")), has_questions


def _table(rows: list[Row], limits: Limits, notes: Notes) -> Table:
    limits.check_edges(len(rows) - SPARE_ROWS)
    if all(len(row.fields) == 1 for row in rows):
        # Excel puts whole lines into column A when it opens a CSV with another separator than its own.
        limits.check_bytes(sum(len(row.fields[0]) for row in rows), unpacked=True)
        lines = [""] * rows[-1].line
        for line, fields in rows:
            lines[line - 1] = fields[0].replace("\n", " ").replace("\r", " ")
        return split_text("\n".join(lines), limits, notes)
    return Table(limits.timed(rows), rows[:SAMPLE_ROWS], rows[:: len(rows) // SAMPLE_ROWS + 1], rows.__len__)
