"""The one path of every table: a matrix, or else the best reading of its columns, and then its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise

from sim.base.errors import InputError, plain_list, quoted
from sim.networks.files.audit import audited
from sim.networks.files.collector import Collector
from sim.networks.files.columns import Column, Naming, columns_of
from sim.networks.files.headed import propose_headed
from sim.networks.files.header import Top, find_top, with_whole_names
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.matrix import collect_matrix, find_matrix
from sim.networks.files.notes import Event
from sim.networks.files.reading import SHAPES, Guess, Reading, Roles
from sim.networks.files.roles import NO_NETWORK, shape_of
from sim.networks.files.rows import collect_pairs, collect_survey
from sim.networks.files.table import SPACES, Row, Table
from sim.networks.files.unheaded import propose_unheaded
from sim.networks.files.values import is_aside, is_zero

_PREVIEW_ROWS = 5
_TOTALS = {"total", "total:", "totals", "totals:", "sum", "sum:"}
_KINDS_OF_PAIRS = {
    "tie": "a table of pairs that says which of them are linked",
    "time": "a log of meetings, each with a pair of people and a time",
    "layer": "a multiplex edge list",
    "j": "an edge list",
}


def read_table(table: Table, collector: Collector) -> Reading:
    if not table.head:
        raise InputError("it has only blank lines and comments. A label that starts with # or % needs quotes.")
    choices = collector.choices
    shape = choices.shape or (shape_of(choices.roles) if choices.roles else None)
    if choices.roles and shape != shape_of(choices.roles):
        raise InputError(f"the columns {quoted(','.join(choices.roles))} do not go with the shape {shape}.")
    apart = set[str]()
    if shape in (None, "matrix") and (matrix := find_matrix(table, choices.header, is_certain=shape is not None)):
        top = Top(table.head[: matrix.titles], table.head[matrix.titles] if matrix.has_header else None)
        if matrix.is_doubtful and not shape:
            reason = f"It may have {SHAPES['matrix']}, or {SHAPES['pairs']}."
            collector.guesses.append(Guess("shape", "matrix", ("pairs",), reason, is_doubtful=True))
        collect_matrix(list(_skip_top(table, top, collector)), matrix, collector)
        width, headings, shape = max(matrix.people) + 1, top.header.fields if top.header else [], "matrix"
        roles = tuple("i" if n == matrix.label else "tie" if n in matrix.people else "skip" for n in range(width))
        headings = [""] * (len(headings) == width - 1) + headings
        reading = collector.finish(f"a matrix, with {SHAPES['matrix']}")
    else:
        top = find_top(table, choices.header)
        collector.guesses += top.guesses
        table = with_whole_names(table, top)
        columns, headings = _sample(table, top)
        roles = choices.roles or _choose_roles(columns, table, collector)
        reading, shape = _read_columns(table, top, columns, roles, apart, collector), shape_of(roles)
        roles += ("skip",) * (len(headings) - len(roles))
    rows = [headings] * bool(headings) + [row.fields for row in table.head[top.row_count :][:_PREVIEW_ROWS]]
    preview, shown = tuple(tuple(fields[:MAX_COLUMNS]) for fields in rows), ",".join(roles[:MAX_COLUMNS])
    reading = replace(reading, shape=shape, columns=shown, preview=preview, has_header=bool(headings))
    return audited(reading, collector, apart)


def _read_columns(
    table: Table, top: Top, columns: Sequence[Column], roles: Roles, apart: set[str], collector: Collector
) -> Reading:
    widest = max((column.position + 1 for column in columns if column.values), default=0)
    if (needed := max(n for n, role in enumerate(roles, 1) if role in ("i", "j", "layer"))) > widest:
        raise InputError(f"the columns {quoted(','.join(roles))} need {needed} fields, but its lines have {widest}.")
    is_headed = any(column.heading for column in columns)
    roles += ("skip",) * (len(top.headings) - len(roles))
    _note_unused(roles, columns, collector)
    rows = _body(_skip_top(table, top, collector), columns[roles.index("i")], top, apart, collector)
    if shape_of(roles) == "survey":
        collect_survey(list(rows), roles, columns, collector)
        return collector.finish(f"{'a survey' if is_headed else 'an adjacency list'}, with {SHAPES['survey']}")
    collect_pairs(rows, roles, columns, collector, is_strict=table.separator == SPACES and not collector.choices.roles)
    return collector.finish(
        next(words for role, words in _KINDS_OF_PAIRS.items() if role in roles), is_log="time" in roles
    )


def _choose_roles(columns: Sequence[Column], table: Table, collector: Collector) -> Roles:
    shape, filled = collector.choices.shape, [each for each in columns if each.values]
    if len(filled) < 2:
        raise InputError("it has only one column, so it is no network: that needs two people on each line.", ("shape",))
    dates = {each: "time" for each in filled if each.holds_times} if len(filled) > 2 else {}
    if len(others := [each for each in filled if each not in dates]) < 2:
        raise InputError(NO_NETWORK, ("shape",))
    is_headed = any(each.heading for each in columns)
    found = (
        propose_headed(others, table, shape, collector.limits) if is_headed else propose_unheaded(others, table, shape)
    )
    # A few long rows are faults to report, not one more column.
    last = max(each.position for each in columns if each in found.casts[0] or each.heading or each.filled >= 0.5)
    roles, *rivals = (
        tuple((dates | cast).get(each, "skip") for each in columns[: max(last, *(c.position for c in cast)) + 1])
        for cast in found.casts
    )
    if collector.choices.layered and "layer" not in roles and (found.is_about_layers or not found.is_doubtful):
        # Whoever names a layer of a log may mean each day, or each numbered step, as one.
        by_time = [tuple("layer" if role == "time" else role for role in roles)] * (
            roles.count("time") == 1 == roles.count("j")
        )
        return next((each for each in [*rivals, *by_time] if "layer" in each), roles)
    if found.reason:
        options = [",".join(each) for each in dict.fromkeys([roles, *rivals])]
        is_doubtful = found.is_doubtful and not shape
        collector.guesses.append(Guess("columns", options[0], tuple(options[1:]), found.reason, is_doubtful))
    return roles


def _sample(table: Table, top: Top) -> tuple[list[Column], list[str]]:
    """The columns of some rows from all over the table, and their headings if there are any."""
    body = table.head[top.row_count :]
    if not body:
        raise InputError("it has a header but no edges below it.")
    below = [row for row in table.spread if row.line >= body[0].line]
    sample = sorted({row.line: row for row in [*body[:20], *below]}.values())
    sample = [row for row in sample if not (top.header and is_aside(row.fields))] or sample
    headings = top.headings
    widths = {len(row.fields) for row in sample}
    if not headings and len(table.commented_header) == max(widths) and names_both_ends(table.commented_header):
        headings = list(table.commented_header)
    labels = {row.fields[0] for row in sample}
    if len(headings) > 1 and widths == {len(headings) + 1} and sum(map(str.isdigit, labels)) == len(sample):
        # R's write.table gives its column of row numbers no heading.
        headings = ["", *headings]
    return columns_of(sample, headings), headings


def _note_unused(roles: Roles, columns: Sequence[Column], collector: Collector) -> None:
    subject, unused = columns[roles.index("i")], []
    for role, column in zip([*roles, *["skip"] * len(columns)], columns, strict=False):
        if (role == "amount" or role == column.role == "skip") and any(map(is_zero, column.distinct)):
            collector.notes.remark(f"A 0 under {column.title} describes a pair, and does not unlink it.")
        elif role == "skip" and column.values:
            has_names = not column.is_numeric and Naming(subject, column).fit > 0.25
            unused.append(column.title + " (which names people)" * has_names)
        if role in ("i", "names") and column.heading == subject.heading != "" and column is not subject:
            collector.doubts.append(f"{subject.title} heads two columns. Put tables one below the other.")
    if unused:
        collector.notes.remark(f"Not used: {plain_list(unused)}.", is_loss=any(each[-1] == ")" for each in unused))


def _skip_top(table: Table, top: Top, collector: Collector) -> Iterator[Row]:
    collector.notes.add_all(Event.TITLE, [row.line for row in top.titles])
    if top.header:
        collector.notes.add(Event.HEADER, top.header.line)
    return islice(table.rows, top.row_count, None)


def _body(rows: Iterator[Row], subject: Column, top: Top, apart: set[str], collector: Collector) -> Iterator[Row]:
    """The rows without repeated headers, totals and remarks, and with the names that merged cells leave out."""
    header, i, above = top.header and top.header.fields, subject.position, ""
    # A heading follows a blank line, or an earlier heading that stood right above the table.
    last, is_sectioned = 0, bool(top.titles) and not header
    for row, below in pairwise(chain(rows, [Row(0, [])])):
        line, fields = row
        if len(fields) == 1 < len(below.fields) and (is_sectioned or 0 < last < line - 1):
            apart.add(fields[0])
        last = line
        if top.titles and len(fields) == 1 and below.fields == header:
            collector.notes.add(Event.TITLE, line)
            if not subject.seldom_repeats and len(subject.distinct) > 0.3 * len(subject.values):
                collector.doubts.append(
                    f"Line {line} starts another table of the same people. Give each kind of link a column."
                )
        elif fields == header:
            collector.notes.add(Event.HEADER, line)
        elif ((len(fields) == 1 or "" in fields) and fields[0].lower() in _TOTALS) or (header and is_aside(fields)):
            collector.notes.add(Event.ASIDE, line)
        elif subject.fills_down and len(fields) > i + 1 and not fields[i]:
            collector.notes.add(Event.FILLED, line)
            yield Row(line, [*fields[:i], above, *fields[i + 1 :]])
        else:
            above = row.cell(i) if subject.fills_down else ""
            yield row
