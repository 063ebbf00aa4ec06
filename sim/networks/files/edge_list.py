"""Edge lists and multiplex lists, from text or a worksheet."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.columns import Roles, find_roles
from sim.networks.files.header import find_top
from sim.networks.files.headings import names_both_ends
from sim.networks.files.notes import Event
from sim.networks.files.reading import Reading
from sim.networks.files.table import SPACES, Row, Table

_PREVIEW_ROWS = 5
_UNSPLIT_EDGE = re.compile(r"[^,;\t]+[,;\t](?! )[^,;\t].*|\d+( +\d+)+")


def read_edge_list(table: Table, collector: Collector, roles: Roles | None, header: bool | None) -> Reading:
    if not table.head:
        raise InputError("it has only blank lines and comments. A label that starts with # or % needs quotes.")
    top = find_top(table, header)
    collector.notes.add_all(Event.TITLE, [row.line for row in top.titles])
    headings: Sequence[str] = ()
    if top.header:
        headings = top.header.fields
        collector.notes.add(Event.HEADER, top.header.line)
    body = table.head[top.row_count :]
    if not body:
        raise InputError("it has a header but no edges below it.")
    sample = [row for row in table.spread if row.line >= body[0].line]
    sample = list({row.line: row for row in [*body[:20], *sample]}.values())
    widest = max(len(row.fields) for row in sample)
    if not headings and len(table.commented_header) == widest and names_both_ends(table.commented_header):
        headings = table.commented_header

    guesses, given = top.guesses, roles is not None
    if roles is None:
        roles, column_guesses = find_roles(sample, headings)
        guesses += column_guesses
    elif (needed := max(n for n, role in enumerate(roles, 1) if role not in ("w", "skip"))) > widest:
        raise InputError(f"the columns {quoted(','.join(roles))} need {needed} fields, but its lines have {widest}.")
    rows = islice(table.rows, top.row_count, None)
    _collect(rows, roles, headings, collector, refuse_long_rows=table.separator == SPACES and not given)

    layers, notes = collector.finish()
    shown = table.head[len(top.titles) :][:_PREVIEW_ROWS]
    preview = tuple(tuple(row.fields) for row in shown)
    kind = "multiplex edge list" if "layer" in roles else "edge list"
    return Reading(kind, layers, notes, guesses, ",".join(roles), preview)


def _collect(
    rows: Iterable[Row],
    roles: Roles,
    headings: Sequence[str],
    collector: Collector,
    *,
    refuse_long_rows: bool,
) -> None:
    width = len(roles)
    i, j = roles.index("i"), roles.index("j")
    w = roles.index("w") if "w" in roles else None
    layer, layer_of_j = [*(n for n, role in enumerate(roles) if role == "layer"), None, None][:2]
    for line, fields in rows:
        if fields == headings:
            collector.notes.add(Event.HEADER, line)
            continue
        if len(fields) > width:
            if refuse_long_rows:
                raise InputError(
                    f"line {line} has {len(fields)} fields where {width} were expected. "
                    "Put labels with spaces in quotes, or set the columns."
                )
            collector.notes.add(Event.EXTRA_FIELDS, line)
        elif len(fields) < width:
            if len(fields) == 1 and _UNSPLIT_EDGE.fullmatch(fields[0]):
                raise InputError(f"line {line} ({quoted(fields[0])}) is not separated like the other lines.")
            fields = fields + [""] * (width - len(fields))
        if not (fields[i] and fields[j]) and fields[0].lower() in ("total", "totals", "sum"):
            collector.notes.add(Event.TOTAL, line)
            continue
        collector.add_edge(
            line,
            fields[i],
            fields[j],
            "" if w is None else fields[w],
            None if layer is None else fields[layer],
            None if layer_of_j is None else fields[layer_of_j],
        )
