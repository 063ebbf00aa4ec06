"""What the other headed columns say of a pair, once it is known which hold the people."""

import re
from collections.abc import Sequence

from sim.base.errors import plain_list
from sim.networks.files.columns import BINARY, Column
from sim.networks.files.headings import question_of, speaks_of_ties
from sim.networks.files.layers import IN_DOUBT, LIKELY, SURE, layers_in_words, likelihood
from sim.networks.files.roles import Cast, Proposals, describes_a_person, tie_columns
from sim.networks.files.table import Table
from sim.networks.files.values import is_tie, is_time, is_zero


def with_details(people: Cast, columns: Sequence[Column], table: Table) -> Proposals:
    ends = sorted(people, key=lambda each: people[each] != "i")[:2]
    if "names" in people.values():
        return _with_layers(_with_questions(people), ends, [] if ends[0].seldom_repeats else columns, table)
    cast = {each: each.role for each in columns if each.role and each.role not in "ij"} | people
    cast |= {each: "time" for each in columns if each not in cast and each.heading.lower() in ("start", "end")}
    if "w" in cast.values():
        cast = _without_amount(cast)
    return _with_layers(_with_ties(cast, ends, columns, table), ends, columns, table)


def _with_questions(people: Cast) -> Proposals:
    """Columns such as Monday and Tuesday, with one name each, may be one question or several."""
    first, *others = (each for each, role in people.items() if role == "names")
    questions = {question_of(each.heading) for each in (first, *others)}
    are_plain = not any(
        each.vote > 0 or re.search("[,;?]", each.heading + "".join(each.answers)) for each in (first, *others)
    )
    is_doubtful = len(questions) > 1 and (
        are_plain or len({re.sub(r"(?<=\w\w)\d", "", each) for each in questions}) == 1
    )
    reason = f"{plain_list(each.title for each in (first, *others))} may be several kinds of link, or one."
    return Proposals([people, people | dict.fromkeys(others, "more")], reason * is_doubtful, is_doubtful, True)


def _without_amount(cast: Cast) -> Cast:
    return {column: role for column, role in cast.items() if role != "amount"}


def _with_ties(cast: Cast, ends: Sequence[Column], columns: Sequence[Column], table: Table) -> Proposals:
    """A 0 or a no may mean that a pair is not linked, or only describe it."""
    weights = [each for each in columns if cast.get(each) == "w"]
    free = [each for each in columns if cast.get(each, "amount") == "amount" and each.heading and not each.counts_rows]
    bare = {column: role for column, role in _without_amount(cast).items() if role != "w"}
    if ties := tie_columns(weights or free, ends, table):
        return Proposals(
            [cast if ties == weights and all(map(str.isdigit, ties[0].cells)) else bare | dict.fromkeys(ties, "tie")]
        )
    free = [
        each
        for each in free
        if each not in cast and each.fits_weights and (each.vote >= 0 or speaks_of_ties(each.heading))
    ]
    zeroed = [each for each in free if any(map(is_zero, each.distinct))]
    is_unnamed = not any(each.role for each in columns) and sum(map(len, [ends, free])) == len(columns)
    if weights or not zeroed:
        return Proposals([bare | {free[-1]: "w"} if free and is_unnamed else cast])
    marks = [each for each in zeroed if each.distinct <= BINARY]
    chosen = dict.fromkeys(marks, "tie") if len(marks) > 1 else {(marks or zeroed)[0]: "w"}
    is_asked = any(speaks_of_ties(each.heading) for each in chosen)
    # Columns of which every pair has one are its kinds.
    are_kinds = len(marks) > 1 and all(
        any(map(is_tie, row)) for row in zip(*(each.cells for each in marks), strict=True)
    )
    is_usual = bool(marks) or is_unnamed
    reason = f"A 0 or a no under {next(iter(chosen)).title} may mean that the pair is not linked."
    casts = [bare | chosen, cast] if is_usual else [cast, bare | chosen]
    return Proposals(casts[:1]) if are_kinds else Proposals(casts, reason, is_usual != is_asked)


def _with_layers(found: Proposals, ends: Sequence[Column], columns: Sequence[Column], table: Table) -> Proposals:
    cast, pairs = found.casts[0], list(zip(*(end.cells for end in ends), strict=True))
    is_log = any(each.role == "time" for each in columns) or any(map(is_time, table.head[-1].fields))
    free = [each for each in columns if each not in cast and each.heading and not describes_a_person(each, ends)]
    levels = {each: likelihood(each.heading.lower(), each.cells, pairs, is_log) for each in free}
    if "layer" in cast.values() or not any(levels.values()):
        return found
    column = max(levels, key=levels.__getitem__)
    if levels[column] == SURE:
        return found._replace(casts=[each | {column: "layer"} for each in found.casts])
    found = found._replace(casts=[*found.casts, cast | {column: "layer"}])
    if levels[column] < LIKELY or found.is_doubtful:
        return found
    reason = f"{layers_in_words(column.heading, column.cells)} {found.reason}".strip()
    return Proposals(found.casts, reason, levels[column] == IN_DOUBT, is_about_layers=True)
