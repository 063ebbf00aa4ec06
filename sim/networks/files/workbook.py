"""From an xlsx workbook to the table of its edges."""

import warnings
import zipfile
from contextlib import closing, suppress
from datetime import datetime, time
from io import BytesIO
from typing import Any
from xml.etree.ElementTree import ParseError

import openpyxl
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sim.base.errors import InputError, quoted
from sim.networks.files.columns import MAX_COLUMNS
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import MAX_LABEL_LENGTH, SPARE_ROWS, Limits
from sim.networks.files.notes import Notes
from sim.networks.files.reading import listed
from sim.networks.files.table import SAMPLE_ROWS, Row, Table, split_text, trimmed

_EXCEL_ROWS = 2**20
_MAX_SHEETS = 50
_MAX_PARTS = 2000


def read_workbook(data: bytes, limits: Limits, notes: Notes) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = _rows_of_edge_sheet(_checked_copy(data, limits), limits, notes)
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not allowed.") from None
    except Exception as error:  # openpyxl and zipfile raise a dozen kinds of error on damaged files.
        raise InputError("it is a damaged workbook or zip archive. Save it again as xlsx or CSV.") from error
    if not rows:
        raise InputError("the workbook is empty.")
    if all(len(row.fields) == 1 for row in rows):
        # Excel puts whole lines into column A when it opens a CSV with another separator than its own.
        lines = [""] * rows[-1].line
        for line, fields in rows:
            lines[line - 1] = fields[0].replace("\n", " ").replace("\r", " ")
        limits.check_bytes(sum(map(len, lines)), unpacked=True)
        return split_text("\n".join(lines), limits, notes)
    return Table(rows, rows[:SAMPLE_ROWS], rows[:: len(rows) // SAMPLE_ROWS + 1])


def _checked_copy(data: bytes, limits: Limits) -> BytesIO:
    """An uncompressed copy, so that openpyxl sees only what was measured and checked here."""
    copy = BytesIO()
    with zipfile.ZipFile(BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        parts = source.infolist()
        if "[Content_Types].xml" not in source.namelist() or not any(p.filename.startswith("xl/") for p in parts):
            raise InputError("it is a zip archive or a document, not an xlsx workbook. Unpack it, or save as CSV.")
        limits.check_bytes(sum(part.file_size for part in parts), unpacked=True)
        if len(parts) > _MAX_PARTS or {p.compress_type for p in parts} - {
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        }:
            raise zipfile.BadZipFile
        for part in parts:
            with source.open(part) as stream:
                content = stream.read(part.file_size)
            # Entities are declared before the first element. Pictures are no XML at all.
            with suppress(ParseError):
                next(iterparse(BytesIO(content), events=("start",)), None)
            target.writestr(part.filename, content)
    return copy


def _rows_of_edge_sheet(source: BytesIO, limits: Limits, notes: Notes) -> list[Row]:
    with closing(openpyxl.load_workbook(source, read_only=True, data_only=True, keep_links=False)) as book:
        sheets = book.worksheets[:_MAX_SHEETS]
        heads = {sheet: head for sheet in sheets if (head := _rows(sheet, 200, MAX_COLUMNS, limits))}
        if not heads:
            return []
        chosen = max(heads, key=lambda sheet: _promise(sheet.title, heads[sheet]))
        if others := [sheet.title for sheet in heads if sheet is not chosen]:
            notes.remark(f"Only the sheet {quoted(chosen.title)} was read, not {listed(others)}.")
        # openpyxl pads every row to the width asked for, which costs more than reading it.
        width = max(len(row.fields) for row in heads[chosen]) + 3
        return _rows(chosen, _EXCEL_ROWS, width, limits)


def _promise(title: str, head: list[Row]) -> tuple[bool, bool, bool]:
    has_pairs = any(len(row.fields) > 1 for row in head)
    has_header = any(names_both_ends(row.fields) for row in head[:20])
    return has_pairs, has_header, title.strip().lower().startswith(("edge", "link"))


def _rows(sheet: Any, last_row: int, width: int, limits: Limits) -> list[Row]:
    rows = []
    for line, cells in enumerate(sheet.iter_rows(max_row=last_row, max_col=width, values_only=True), 1):
        if cells.count(None) < len(cells) and (fields := trimmed(map(_as_text, cells))):
            rows.append(Row(line, fields))
            limits.check_edges(len(rows) - SPARE_ROWS)
    return rows


def _as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)[: MAX_LABEL_LENGTH + 1]
