"""The readings of a table with headings: each column in turn says who answered, and all get one score."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from sim.base.errors import InputError, plain_list
from sim.networks.files.columns import Column, Naming, is_span, resemblance, selves
from sim.networks.files.details import with_details
from sim.networks.files.headings import is_blank, question_of, vote_of
from sim.networks.files.limits import Limits
from sim.networks.files.roles import NO_NETWORK, UNPROVEN, Cast, Proposals
from sim.networks.files.table import Table

# A form asks for a time, an address and a few other things before it asks for the name.
_LATEST_SUBJECT = 25
# Beside the best column, one with the first share of its fit names people too, and one with the second may.
_SURE, _POSSIBLE = 0.6, 0.25
# A lower fit may be chance.
_WEAK = 0.15
# A reading wins clearly if no other comes this close to its score.
_MARGIN = 0.1


@dataclass(frozen=True)
class _People:
    subject: Column
    named: Sequence[Column]
    is_survey: bool
    score: float
    # The best of the named columns, and those that may name people too.
    best: Naming
    possible: Sequence[Column]

    def cast(self, columns: Sequence[Column]) -> Cast:
        if not self.is_survey:
            ends = sorted([self.subject, *self.named], key=lambda end: (end.role != "i", end.role == "j", end.position))
            return dict(zip(ends, "ij", strict=True))
        cast = {self.subject: "i"} | dict.fromkeys(self.named, "names")
        for left, column in pairwise(columns):
            if is_blank(column.heading) and column is not self.subject and cast.get(left, "i") != "i":
                cast[column] = "more"
        return cast


def propose_headed(columns: Sequence[Column], table: Table, shape: str | None, limits: Limits) -> Proposals:
    """`columns` are those that are neither empty nor dates."""
    span = [each for each in columns if each.heading.lower() in ("start", "end")]
    span *= len(span) == 2 < len(columns) - 1 and is_span(*span)
    free = [each for each in columns if each.role != "time" and not each.is_marks and each not in span]
    if len(free := free if len(free) > 1 or len(columns) > 3 else list(columns)) < 2:
        raise InputError(NO_NETWORK, ("shape",))
    free = free[len(free) > 2 and _numbers_the_rows(*free) :]
    found = (_reading(subject, free, shape) for subject in limits.timed(free[:_LATEST_SUBJECT]))
    best, *others = sorted(found, key=lambda each: -each.score)
    widened = replace(best, named=(*best.named, *best.possible), is_survey=best.is_survey or bool(best.possible))
    if shape:
        return with_details(replace(widened, is_survey=shape == "survey").cast(columns), columns, table)
    others = [
        each for each in others if each.cast(free) != best.cast(free) and each.subject.cells != best.subject.cells
    ]
    rivals = [each for each in others if each.score > best.score - _MARGIN]
    if not _is_evident(best, free):
        rivals, doubt = [widened] * bool(best.possible) + others[:1], UNPROVEN
    elif best.possible:
        rivals, doubt = [widened], f"{plain_list(each.title for each in best.possible)} may name people too."
    else:
        # In a row of a group's members, nobody answered.
        is_member = (
            best.is_survey and question_of(best.subject.heading) != best.subject.heading and best.subject.is_numbered
        )
        doubt = "Its columns fit more than one reading." * bool(rivals or is_member)
    first, *rest = (with_details(each.cast(columns), columns, table) for each in (best, *rivals[:2]))
    casts = [first.casts[0], *(each.casts[0] for each in rest), *first.casts[1:][: first.is_doubtful]]
    return Proposals.in_doubt(casts, doubt) if doubt else first


def _numbers_the_rows(first: Column, *others: Column) -> bool:
    """pandas, R and forms number their rows. Those numbers are people only if nobody else is, and they are named."""
    if not first.counts_rows or (first.named and len(first.heading) > 2) or not first.heading:
        return first.counts_rows and not first.heading
    second, *rest = others
    if not (
        second.is_numeric
        and second.vote >= 0
        and len(second.answers) == len(first.answers)
        and len(second.question) < 3
    ):
        return False
    is_unused = len(first.distinct - second.words - rest[0].words) > len(first.distinct) / 4
    names_itself = any(selves(first, each) for each in (second, rest[0]) if each.vote >= 0)
    return second.named in ("i", "person") or (rest[0].is_numeric and (is_unused or names_itself))


def _reading(subject: Column, columns: Sequence[Column], shape: str | None) -> _People:
    namings = [Naming(subject, each) for each in columns if each is not subject]
    content = {each: _explained(each, columns) for each in namings}
    best = max(namings, key=lambda each: content[each] + _custom(subject, each.column, columns))
    verdicts = {each.column: each is best or (shape != "pairs" and _names_people(each, best)) for each in namings}
    # A question's columns go together.
    together = {n for each in verdicts if verdicts[each] and shape != "pairs" for n in each.question}
    named = [each for each in verdicts if verdicts[each] or subject.position < each.position in together]
    score = sum(content[each] for each in namings if each.column in named) + _custom(subject, best.column, columns)
    # Beside a source and a target, further people are a doubt.
    named = [best.column] if _are_ends(subject, best.column) else named
    if is_survey := len(named) > 1 or (best.has_lists and shape != "pairs"):
        # Any column of a survey holds much the same people. Whoever answers has one row, and is not one of a series.
        score += 0.3 * subject.seldom_repeats - 0.4 * subject.is_numbered + 0.15 * (subject.named in ("i", "person"))
        score -= 0.6 * (len({cell.count(",") + cell.count(";") for cell in subject.answers}) > 1)
        score -= 2 * (_are_ends(*named) or (not subject.seldom_repeats and subject.position > named[-1].position))
    possible = [each for each in verdicts if verdicts[each] is not False and each not in named]
    return _People(subject, named, is_survey, score, best, possible)


def _are_ends(*columns: Column) -> bool:
    return {"i", "j"} <= {each.named for each in columns if not each.is_numbered}


def _explained(naming: Naming, columns: Sequence[Column]) -> float:
    """The fit, for as much of the table as it covers."""
    subject, column = naming.subject, naming.column
    filled = min(1, 2 * len(column.answers) / min(300, len(column.cells))) * min(
        1, 2 * subject.filled + subject.fills_down
    )
    # Any two columns of small numbers agree.
    trust = 2 if naming.has_lists else 1 if not naming.is_numeric else 0.6 if column.vote > 0 else 0.25
    return naming.fit * filled * _variety(subject, column, columns) ** 2 * trust


def _variety(first: Column, second: Column, columns: Sequence[Column]) -> float:
    """From 0 to 1. Columns of classes or of marks agree too, but with few values."""
    return min(1, 2 * len(first.distinct | second.distinct) / min(20, max(len(each.distinct) for each in columns)))


def _custom(first: Column, second: Column, columns: Sequence[Column]) -> float:
    """What breaks ties: people are usually headed as such, look alike, and stand side by side on the left."""
    left, right = sorted(map(columns.index, (first, second)))
    headings = 0.12 * (first.vote + second.vote) + 0.2 * ({first.role, second.role} == {"i", "j"})
    headings += _are_ends(first, second) * (0.6 if second.is_numeric else 0.3)
    row_numbers = 0.25 * first.counts_rows + second.counts_rows * (len(columns) > 2)
    looks = 0.3 * resemblance(first, second) + 0.4 * _variety(first, second, columns)
    return headings + looks + 0.1 * (right == left + 1) - 0.12 * min(left, 2) - row_numbers


def _names_people(naming: Naming, best: Naming) -> bool | None:
    """Whether a further column names people, or None if that is in doubt. Its heading decides close cases."""
    column, share = naming.column, naming.fit / max(best.fit, _WEAK)
    if not naming.is_numeric:
        if share >= _SURE or (share >= _POSSIBLE and column.vote):
            return share >= _SURE or column.vote > 0
        is_alike = naming.has_lists or (best.has_lists and resemblance(naming.subject, column) > 0.3)
        return None if share >= _POSSIBLE or (column.vote > 0 and is_alike) else False
    # Ages, marks and weights are among the ids too, but they are less varied.
    is_varied = 2 * len(column.distinct) >= min(len(best.column.distinct), len(column.values))
    if not (naming.fit and is_varied) or column.named == "person":
        return False
    if column.vote > 0:
        return naming.known >= 0.3 and (naming.subject.seldom_repeats or column.is_numbered)
    return (
        None
        if share >= _SURE and naming.known >= 0.8 and naming.subject.seldom_repeats and not best.has_lists
        else False
    )


def _is_evident(people: _People, columns: Sequence[Column]) -> bool:
    """Whether those who are named appear as people, or are plainly a second group. A mere list of people is refused."""
    naming, subject = people.best, people.subject
    first, second = sorted([subject, naming.column], key=columns.index)
    # Two columns of marks agree, but leave the names beside them unexplained.
    labels = len(subject.distinct.union(*(each.distinct for each in people.named))) * (not subject.never_repeats)
    names = [each for each in columns[: columns.index(first)] if each.holds_names and each.never_repeats]
    if any(0 < labels < 2 * len(each.distinct) for each in names):
        raise InputError(NO_NETWORK, ("shape",))
    is_chance = naming.is_numeric and naming.column.vote <= 0
    if naming.fit >= (0.5 if is_chance else _WEAK) and not (is_chance and subject.counts_rows):
        return True
    are_alike, vote = resemblance(first, second) > 0.5, min(first.vote, second.vote)
    are_groups = are_alike and not (first.never_repeats and not first.fills_down and len(first.values) > 5)
    is_closed = first.seldom_repeats and Naming(first, second).known > 0.95 and not selves(first, second)
    is_id_and_name = first.never_repeats and second.never_repeats and not are_alike
    may_name = is_closed or naming.has_lists or (vote_of(second.heading) > 0 and not is_id_and_name)
    if not (are_groups or (may_name and vote >= 0)):
        raise InputError(NO_NETWORK, ("shape",))
    # A case is infected by an earlier one.
    is_chain = is_closed and second.is_numeric and not (second.numbers > first.numbers).any()
    are_only = sum(each.holds_names and each.vote >= 0 and len(each.distinct) > 2 for each in columns) < 3
    is_pairs = is_chain or (are_groups and are_only and (not is_chance or second is columns[1]))
    is_headed = (
        vote > 0 and (are_alike or not second.looks["word"]) and not (subject.never_repeats and "?" in second.heading)
    )
    return is_headed or (is_pairs and vote >= 0 and not people.is_survey)
