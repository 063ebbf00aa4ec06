"""The one path of every table: find its shape, then the roles of its columns, then its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files import edge_list, survey_roles
from sim.networks.files.collector import Collector
from sim.networks.files.columns import BINARY, Column, columns_of
from sim.networks.files.dyads import with_tie_columns
from sim.networks.files.header import Top, find_top, with_whole_names
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.matrix import Matrix, collect_matrix, find_matrix
from sim.networks.files.notes import Event
from sim.networks.files.reading import SHAPES, Choices, Guess, Reading, Roles
from sim.networks.files.roles import find_roles, shape_of
from sim.networks.files.survey import collect_survey
from sim.networks.files.table import SPACES, Row, Table

_PREVIEW_ROWS = 5


def read_table(table: Table, collector: Collector, choices: Choices) -> Reading:
    if not table.head:
        raise InputError("it has only blank lines and comments. A label that starts with # or % needs quotes.")
    shape = choices.shape or (shape_of(choices.roles) if choices.roles else None)
    if choices.roles and shape != shape_of(choices.roles):
        raise InputError(f"the columns {quoted(','.join(choices.roles))} do not go with the shape {shape}.")
    if shape in (None, "matrix") and (matrix := find_matrix(table, choices.header, is_certain=shape is not None)):
        return _read_matrix(table, matrix, collector, shape)
    top = find_top(table, choices.header)
    table = with_whole_names(table, top)
    if shape != "pairs" and (reading := _read_survey(table, top, collector, replace(choices, shape=shape))):
        return reading
    return _read_pairs(table, top, collector, choices.roles)


def _doubt(shape: str, cause: str = "") -> Guess:
    reason = f"{cause}It may have {SHAPES[shape]}, or {SHAPES['pairs']}."
    return Guess("shape", shape, ("pairs",), reason, is_doubtful=True)


def _skip_top(table: Table, top: Top, collector: Collector) -> Iterator[Row]:
    collector.notes.add_all(Event.TITLE, [row.line for row in top.titles])
    if top.header:
        collector.notes.add(Event.HEADER, top.header.line)
    return islice(table.rows, top.row_count, None)


def _shown(reading: Reading, table: Table, top: Top, shape: str, roles: Roles, headings: Sequence[str]) -> Reading:
    rows = [headings] * bool(headings) + [row.fields for row in table.head[top.row_count :][:_PREVIEW_ROWS]]
    preview = tuple(tuple(fields[:MAX_COLUMNS]) for fields in rows)
    return replace(reading, shape=shape, columns=",".join(roles), preview=preview, has_header=bool(headings))


def _read_matrix(table: Table, matrix: Matrix, collector: Collector, shape: str | None) -> Reading:
    top = Top(table.head[: matrix.titles], table.head[matrix.titles] if matrix.has_header else None)
    collect_matrix(_skip_top(table, top, collector), matrix, collector)
    guesses = (_doubt("matrix"),) if matrix.is_doubtful and not shape else ()
    reading = Reading(f"a matrix, with {SHAPES['matrix']}", *collector.finish(), guesses)
    width = max(matrix.people) + 1
    headings = top.header.fields if top.header else []
    headings = [""] * (len(headings) == width - 1) + headings if headings else []
    return _shown(reading, table, top, "matrix", matrix.roles(min(width, MAX_COLUMNS)), headings)


def _layout(table: Table, top: Top, *, is_spread: bool) -> tuple[list[Column], Sequence[str]]:
    """The columns of a sample of the rows, and their headings if there are any."""
    body = table.head[top.row_count :]
    if not body:
        raise InputError("it has a header but no edges below it.")
    sample = body
    if is_spread:
        below = [row for row in table.spread if row.line >= body[0].line]
        sample = list({row.line: row for row in [*body[:20], *below]}.values())
    headings: Sequence[str] = top.header.fields if top.header else ()
    widths = {len(row.fields) for row in sample}
    if not headings and len(table.commented_header) == max(widths) and names_both_ends(table.commented_header):
        headings = table.commented_header
    columns = columns_of(sample, headings)
    if len(headings) > 1 and widths == {len(headings) + 1} and columns[0].is_numeric and columns[0].never_repeats:
        # R's write.table gives its column of row numbers no heading.
        headings = ["", *headings]
    return columns, headings


def _read_survey(table: Table, top: Top, collector: Collector, choices: Choices) -> Reading | None:
    first, *below = table.head[len(top.titles) :]
    tops = [top]
    if not top.header and choices.header is None and survey_roles.may_be_header(first, below):
        tops = [Top(top.titles, first), top]
    elif not top.header and all(len(row.fields) == 1 and row.fields[0].isdigit() for row in top.titles):
        # In an adjacency list, a lone number is somebody without friends.
        tops = [Top(())]
    for top in tops:
        columns, headings = _layout(table, top, is_spread=False)
        people = [row.fields[0] for row in (*table.head[top.row_count :], *table.spread)]
        found = (
            survey_roles.Survey(choices.roles) if choices.roles else survey_roles.find_survey(columns, headings, people)
        )
        if found := found or (survey_roles.forced_survey(columns) if choices.shape else None):
            break
    else:
        return None
    collect_survey(_skip_top(table, top, collector), found.roles, headings, collector)
    guesses = (_doubt("survey", found.cause),) if found.is_doubtful and not choices.shape else ()
    reading = Reading(
        f"{'a survey' if headings else 'an adjacency list'}, with {SHAPES['survey']}", *collector.finish(), guesses
    )
    return _shown(reading, table, top, "survey", found.roles, headings)


def _read_pairs(table: Table, top: Top, collector: Collector, given: Roles | None) -> Reading:
    columns, headings = _layout(table, top, is_spread=True)
    guesses, roles = top.guesses, given or ()
    if not given:
        listed, doubts = find_roles(columns, headings)
        roles = with_tie_columns(listed, columns, headings, table)
        roles, guesses = (roles, guesses) if "tie" in roles else (listed, guesses + doubts)
    widest = max((column.position + 1 for column in columns if column.values), default=0)
    if given and (needed := max(n for n, role in enumerate(roles, 1) if role in ("i", "j", "layer"))) > widest:
        raise InputError(f"the columns {quoted(','.join(roles))} need {needed} fields, but its lines have {widest}.")
    ends = [columns[roles.index(end)] for end in "ij"] if not given else []
    if widest > 3 and ends and all(len(end.values) > 4 and set(end.values[1:]) <= BINARY for end in ends):
        raise InputError("it looks like a matrix, but no first column or row names its people.", ("shape",))
    collector.exclude(edge_list.stand_ins(roles, columns))
    edge_list.note_kept_zeros(roles, columns, headings, collector)
    rows, strict = _skip_top(table, top, collector), table.separator == SPACES and not given
    edge_list.collect_pairs(
        rows,
        roles,
        headings,
        collector,
        refuse_long_rows=strict,
        fills_down=edge_list.names_people_once(roles, columns),
    )
    reading = Reading(edge_list.described(roles), *collector.finish(is_log="time" in roles), guesses)
    return _shown(reading, table, top, "pairs", roles, headings)
