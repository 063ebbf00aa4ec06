"""The one path of every table: a matrix, or else the best reading of its columns, and then its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise, repeat

from sim.base.errors import InputError, plain_list, quoted
from sim.networks.files.audit import audited
from sim.networks.files.collector import Collector
from sim.networks.files.columns import Column, Naming, are_ends, columns_of, is_span
from sim.networks.files.evidence import is_evident
from sim.networks.files.headed import propose_headed
from sim.networks.files.header import below_top, headings_of, with_whole_names
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.matrix import find_matrix, read_matrix
from sim.networks.files.notes import Event
from sim.networks.files.reading import Reading, Roles
from sim.networks.files.roles import Proposals, no_network, shape_of
from sim.networks.files.rows import read_pairs, read_survey
from sim.networks.files.table import SPACES, Row, Table
from sim.networks.files.unheaded import propose_unheaded
from sim.networks.files.values import TOTAL, is_aside, is_zero

_PREVIEW_ROWS = 5


def read_table(table: Table, collector: Collector) -> Reading:
    if not table.head:
        raise InputError("it has only blank lines and comments. A label that starts with # or % needs quotes.")
    shape = collector.choices.shape
    if shape in (None, "matrix") and (matrix := find_matrix(table, collector.choices.header, is_certain=bool(shape))):
        table = table.below(matrix.titles, matrix.has_header, collector.notes)
        width, reading = max(matrix.people) + 1, read_matrix(list(table.rows), matrix, collector)
        roles = tuple("i" if n == matrix.label else "tie" if n in matrix.people else "skip" for n in range(width))
        headings, shape = [""] * (len(table.header) == width - 1) + list(table.header), "matrix"
    else:
        table = with_whole_names(below_top(table, collector))
        columns = columns_of(table, headings := headings_of(table))
        roles = collector.choices.roles or _choose_roles(columns, table, collector)
        roles += ("skip",) * (len(headings) - len(roles))
        reading, shape = _read_columns(table, columns, roles, collector), shape_of(roles)
    rows = [headings] * bool(headings) + [row.fields for row in table.head[:_PREVIEW_ROWS]]
    preview, shown = tuple(tuple(fields[:MAX_COLUMNS]) for fields in rows), ",".join(roles[:MAX_COLUMNS])
    reading = replace(reading, shape=shape, columns=shown, preview=preview, has_header=bool(headings))
    return audited(reading, table, collector)


def _choose_roles(columns: Sequence[Column], table: Table, collector: Collector) -> Roles:
    shape, filled = collector.choices.shape, [each for each in columns if each.values]
    if len(filled) < 2:
        raise InputError("it has only one column, so it is no network: that needs two people on each line.", ("shape",))
    dates = {each: "time" for each in filled if each.holds_times and len(filled) > 2}
    span = [each for each in filled if each.heading.lower() in ("start", "begin", "end")]
    if len(span) == 2 < len(filled) - 1 and (is_span(*span) or are_ends(*{*filled} - {*span})):
        dates |= dict.fromkeys(span, "time")
    if len(others := [each for each in filled if each not in dates]) < 2:
        raise no_network()
    found = (propose_headed if any(each.heading for each in columns) else propose_unheaded)(others, table, collector)
    evidence = found.casts[0], others, table.separator == SPACES
    if not (shape or is_evident(*evidence, is_strict=True)):
        cause = "Nothing shows for certain that two columns name the same people."
        # A row for each day is likelier a series of counts than a log of meetings.
        is_daily = any(each.never_repeats and ":" not in each.values[0] for each in dates if each.holds_times)
        if collector.choices.is_attended or is_daily or not is_evident(*evidence, is_strict=False):
            found = Proposals.in_doubt(found.casts, cause)
        else:
            collector.notes.remark(f"{cause} Check that it is a network.", is_loss=True)
    # A few long rows are faults to report, not one more column.
    used = [each for each in columns if any(each in cast for cast in found.casts) or each.heading or each.filled >= 0.5]
    shown = columns[: used[-1].position + 1]
    roles, *rivals = dict.fromkeys(tuple((dates | cast).get(each, "skip") for each in shown) for cast in found.casts)
    if collector.choices.layered and "layer" not in roles and (found.is_about_layers or not found.is_doubtful):
        # Whoever names a layer of a log may mean each day, or each numbered step, as one.
        is_log = roles.count("time") == 1 == roles.count("j")
        rivals += [tuple("layer" if role == "time" else role for role in roles)] * is_log
        return next((each for each in rivals if "layer" in each), roles)
    if found.reason:
        collector.guess("columns", [*map(",".join, [roles, *rivals])], found.reason, found.is_doubtful and not shape)
    return roles


def _read_columns(table: Table, columns: list[Column], roles: Roles, collector: Collector) -> Reading:
    widest = max((column.position + 1 for column in columns if column.values), default=0)
    if (needed := max(n for n, role in enumerate(roles, 1) if role in ("i", "j", "layer"))) > widest:
        raise InputError(f"the columns {quoted(','.join(roles))} need {needed} fields, but its lines have {widest}.")
    subject, unused = columns[roles.index("i")], []
    for role, column in zip(chain(roles, repeat("skip")), columns, strict=False):
        if (role == "amount" or role == column.role == "skip") and any(map(is_zero, column.distinct)):
            collector.notes.remark(f"A 0 under {column.title} describes a pair, and does not unlink it.")
        elif role == "skip" and column.values:
            has_names = not column.is_numeric and Naming(subject, column).fit > 0.25
            unused.append(column.title + " (which names people)" * has_names)
    if unused:
        collector.notes.remark(f"Not used: {plain_list(unused)}.", is_loss=any(each[-1] == ")" for each in unused))
    rows = _body(table, subject, collector)
    if shape_of(roles) == "survey":
        return read_survey(list(rows), roles, columns, collector)
    return read_pairs(rows, roles, columns, collector, table.separator == SPACES and not collector.choices.roles)


def _body(table: Table, subject: Column, collector: Collector) -> Iterator[Row]:
    """The rows without repeated headers, totals and remarks, and with the names that merged cells leave out."""
    header, i, above = table.header, subject.position, ""
    for row, below in pairwise(chain(table.rows, [Row(0, [])])):
        line, fields = row
        if header and (fields == header or (len(fields) == 1 and table.titles and below.fields == header)):
            collector.notes.add(Event.HEADER if fields == header else Event.TITLE, line)
        elif (header or (not fields[0][-1:].isdigit() and TOTAL.fullmatch(fields[0]))) and is_aside(fields):
            collector.notes.add(Event.ASIDE, line)
        elif not subject.fills_down:
            yield row
        elif len(fields) > i + 1 and not fields[i]:
            collector.notes.add(Event.FILLED, line)
            yield Row(line, [*fields[:i], above, *fields[i + 1 :]])
        else:
            above = row.cell(i)
            yield row
