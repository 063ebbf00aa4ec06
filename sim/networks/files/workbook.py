"""From an xlsx, xls or ods workbook to the tables of its sheets."""

import pickle
import re
import subprocess
import time
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sim.base.children import python
from sim.base.errors import InputError, quoted
from sim.networks.files.archive import NODES, check_part
from sim.networks.files.collector import Collector
from sim.networks.files.columns import FEW_ROWS
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import MAX_COLUMNS, SPARE_ROWS, Limits
from sim.networks.files.reading import Choices, Reading, listed
from sim.networks.files.table import SAMPLE_ROWS, Row, Table, split_text
from sim.networks.files.tables import read_table
from sim.networks.files.values import look_of, tidy

_BASE_MEMORY, _MEMORY_PER_BYTE = 200 * 2**20, 25
_TOO_FAR = "the workbook is damaged, or has cells far beyond its table. Delete those, or save it as CSV."
# calamine gives a blank for a cell with an error. As text, it can be reported.
_ERROR_CELLS = {b' t="e"': b' t="str"', b' office:string-value=""': b"", b' calcext:value-type="error"': b""}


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
            for attribute, replacement in _ERROR_CELLS.items() if name.endswith(".xml") else ():
                content = content.replace(attribute, replacement)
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
        seconds = deadline - time.monotonic()
        try:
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


def read_workbook(data: bytes, part: str | None, outer: Collector) -> Reading:
    """Reads the likeliest sheet that holds a network."""
    sheets, problems = read_sheets(data, outer.limits), []
    for chosen in _likeliest_first(sheets, part):
        try:
            reading, others = _read_sheet(chosen, sheets, Collector(outer.limits, outer.choices))
        except InputError as problem:
            problems.append(problem)
            if "shape" in problem.keys:
                continue
            break
        if others and not part:
            shown = [name for name in others if outer.choices.is_attended and sheets[name].is_visible]
            rivals = [name for name in shown if _is_network(sheets[name], set(reading.labels), outer.limits)]
            reason = f"Only the sheet {quoted(chosen)} was read, not {listed(others)}."
            outer.guess("part", [chosen, *(rivals or others)], reason, is_doubtful=bool(rivals))
        return replace(reading, guesses=(*outer.guesses, *reading.guesses))
    raise problems[0] if problems else InputError("the workbook is empty.")


def _read_sheet(chosen: str, sheets: Mapping[str, Sheet], collector: Collector) -> tuple[Reading, list[str]]:
    """With the people whom other sheets list. It also gives the sheets that were not used."""
    table = _table_of(sheets[chosen], collector)
    others = {name: sheet.rows or [] for name, sheet in sheets.items() if name != chosen}
    for name, rows in [(name, rows) for name, rows in others.items() if NODES.search(name.lower())][:1]:
        cells = {field for row in table.head for field in row.fields}
        if any(cells.intersection(row.fields) for row in rows[1:]) and declare_nodes(name, rows, collector):
            del others[name]
    reading = read_table(table, collector)
    for name in [name for name in others if sheets[name].is_visible and len(others[name]) < 2 * len(reading.labels)]:
        unlinked = _unlinked(others[name], set(reading.labels))
        if unlinked and not _is_network(sheets[name], set(), collector.limits):
            note = f"The sheet {quoted(name)} adds people without a link: {listed(unlinked, 5)}."
            reading = replace(reading.among([*reading.labels, *unlinked]), notes=(*reading.notes, note))
            del others[name]
    return reading, list(others)


def _unlinked(rows: list[Row], people: set[str]) -> list[str]:
    """The rest of a list of people, such as the cases: a table in which just one column holds many of them."""
    columns = ([tidy(row.cell(n)) for row in rows if row.cell(n)] for n in range(MAX_COLUMNS))
    looks = set(map(look_of, people))
    naming = [cells for cells in columns if 2 * len(people.intersection(cells)) > min(len(people), max(5, len(cells)))]
    # A few numbers agree by chance.
    is_list = len(naming) == 1 and ("number" not in looks or people.issubset(naming[0]))
    return [label for label in naming[0][1:] if label not in people and look_of(label) in looks] if is_list else []


def _is_network(sheet: Sheet, people: set[str], limits: Limits) -> bool:
    """One that is in doubt counts only if it has some of the `people`."""
    with suppress(InputError):
        other = read_table(_table_of(sheet, collector := Collector(limits, Choices())), collector)
        return not (other.question and people.isdisjoint(other.labels))
    return False


def declare_nodes(name: str, table: Iterable[Row], collector: Collector) -> bool:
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


def _likeliest_first(sheets: Mapping[str, Sheet], part: str | None) -> list[str]:
    def promise(title: str) -> tuple[bool, ...]:
        sheet, rows = sheets[title], sheets[title].rows or [Row(0, ["", ""])]
        has_pairs = any(len(row.fields) > 1 for row in rows[:200])
        has_questions = len(rows[0].fields) > 1 and any(field.endswith("?") for field in rows[0].fields)
        is_named = title.strip().lower().startswith(("edge", "link"))
        has_header = any(names_both_ends(row.fields) for row in rows[:20])
        return sheet.is_visible, has_pairs, has_header, is_named, has_questions, len(rows) > FEW_ROWS

    return [check_part(part, list(sheets))] if part else sorted(sheets, key=promise, reverse=True)


def _table_of(sheet: Sheet, collector: Collector) -> Table:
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
