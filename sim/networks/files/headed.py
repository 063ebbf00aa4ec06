"""The readings of a table with headings: each column in turn says who answered, and all get one score."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sim.base.errors import plain_list
from sim.networks.files.collector import Collector
from sim.networks.files.columns import CELLS_SPLIT, Column, Naming, is_span, may_be_groups, resemblance, selves
from sim.networks.files.headings import is_blank, vote_of
from sim.networks.files.roles import UNPROVEN, Cast, Proposals, no_network, with_details
from sim.networks.files.table import Table

# A form asks for a time, an address and a few other things before it asks for the name.
_LATEST_SUBJECT = 25
# Beside the best column, one with the first share of its fit names people too, and one with the second may.
_SURE, _POSSIBLE = 0.6, 0.25
# A lower fit may be chance.
_WEAK = 0.15
# A reading wins clearly if no other comes this close to its score.
_MARGIN = 0.1


class _People(NamedTuple):
    subject: Column
    named: list[Column]
    is_survey: bool
    score: float
    # The likeliest of the named columns, and those that may name people too.
    likeliest: Naming
    possible: list[Column]

    def cast(self, columns: Sequence[Column]) -> Cast:
        if not self.is_survey:
            ends = sorted([self.subject, *self.named], key=lambda end: (end.role != "i", end.role == "j", end.position))
            return dict(zip(ends, "ij", strict=True))
        cast = {self.subject: "i"} | dict.fromkeys(self.named, "names")
        for left, column in pairwise(columns):
            if is_blank(column.heading) and column is not self.subject and cast.get(left, "i") != "i":
                cast[column] = "more"
        return cast


def propose_headed(columns: Sequence[Column], table: Table, collector: Collector) -> Proposals:
    """`columns` are those that are neither empty nor dates."""
    free, shape = _may_hold_people(columns), collector.choices.shape
    found = (_reading(subject, free, shape) for subject in collector.limits.timed(free[:_LATEST_SUBJECT]))
    best, *others = sorted(found, key=lambda each: -each.score)
    widened = best._replace(named=best.named + best.possible, is_survey=best.is_survey or bool(best.possible))
    if shape:
        return with_details(widened._replace(is_survey=shape == "survey").cast(columns), columns, table)
    others = [one for one in others if one.cast(free) != best.cast(free) and one.subject.cells != best.subject.cells]
    rivals = [each for each in others if each.score > best.score - _MARGIN]
    # In a row of a group's members nobody answered, and a heading that comes twice starts a second table.
    is_member = best.is_survey and best.subject.is_numbered and best.subject.heading[-1].isdigit()
    is_twice = sum(one.heading == best.subject.heading != best.likeliest.column.heading for one in free) > 1
    doubt = "Its columns fit more than one reading." * bool(rivals or is_member or is_twice)
    if not _is_evident(best, free):
        rivals, doubt = [widened] * bool(best.possible) + others[:1], UNPROVEN
    elif best.possible:
        rivals, doubt = [widened], f"{plain_list(each.title for each in best.possible)} may name people too."
    first, *rest = (with_details(each.cast(columns), columns, table) for each in (best, *rivals[:2]))
    casts = [first.casts[0], *(each.casts[0] for each in rest), *first.casts[1:][: first.is_doubtful]]
    return Proposals.in_doubt(casts, doubt) if doubt else first


def _may_hold_people(columns: Sequence[Column]) -> Sequence[Column]:
    span = [each for each in columns if each.heading.lower() in ("start", "end")]
    span *= len(span) == 2 < len(columns) - 1 and is_span(*span)
    free = [each for each in columns if each.role != "time" and not each.is_marks and each not in span]
    if len(free) < 2 and len(columns) > 3:
        raise no_network()
    return columns if len(free) < 2 else free[len(free) > 2 and _numbers_the_rows(*free[:3]) :]


def _numbers_the_rows(first: Column, second: Column, third: Column) -> bool:
    """pandas, R and forms number their rows. Those numbers are people only if nobody else is, and they are named."""
    if not first.counts_rows or (first.named and len(first.heading) > 2) or not first.heading:
        return first.counts_rows and not first.heading
    are_ids = second.is_numeric and second.vote >= 0 and second.question.stop < second.position + 3
    is_unused = len(first.distinct - second.words - third.words) > len(first.distinct) / 4
    names_itself = any(selves(first, each) for each in (second, third) if each.vote >= 0)
    return are_ids and (second.named in ("i", "person") or (third.is_numeric and (is_unused or names_itself)))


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
    answered = min(1, 2 * len(column.answers) / min(CELLS_SPLIT, len(column.cells)))
    filled = answered * min(1, 2 * subject.filled + subject.fills_down)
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
    headings += 0.4 * _are_ends(first, second)
    row_numbers = 0.25 * first.counts_rows + second.counts_rows * (len(columns) > 2)
    looks = 0.3 * resemblance(first, second) + 0.4 * _variety(first, second, columns)
    return headings + looks + 0.1 * (right == left + 1) - 0.12 * min(left, 2) - row_numbers


def _names_people(naming: Naming, best: Naming) -> bool | None:
    """Whether a further column names people, or None if that is in doubt. Its heading decides close cases."""
    column, share = naming.column, naming.fit / max(best.fit, _WEAK)
    if not naming.is_numeric:
        is_alike = best.has_lists and naming.look_alike
        # Lists of full names are people even if none has a row, while single words may be places.
        are_people = is_alike and naming.has_lists and not naming.subject.looks["name"]
        if share >= _SURE or (column.vote and (share >= _POSSIBLE or are_people)):
            return share >= _SURE or column.vote > 0
        return None if share >= _POSSIBLE or (column.vote > 0 and (is_alike or naming.has_lists)) else False
    if not naming.fit or column.vote > 0:
        return naming.fit > 0 and naming.known >= 0.3
    # Ages, marks and weights are among the ids too.
    return None if share >= _SURE and naming.known >= 0.8 and naming.subject.seldom_repeats else False


def _is_evident(people: _People, columns: Sequence[Column]) -> bool:
    """Whether those who are named appear as people, or are plainly a second group. A mere list of people is refused."""
    naming, subject = people.likeliest, people.subject
    first, second = sorted([subject, naming.column], key=columns.index)
    # Two columns of marks agree, but leave the names beside them unexplained.
    labels = len(subject.distinct.union(*(each.distinct for each in people.named))) * (not subject.never_repeats)
    names = [each for each in columns[: columns.index(first)] if each.holds_names and each.never_repeats]
    if any(0 < labels < 2 * len(each.distinct) for each in names):
        raise no_network()
    # Numbers agree easily. Any full names beside them should be theirs, and so about as many.
    sizes = [len(each.distinct) for each in columns if each.looks["full name"] > 3 and each.vote >= 0]
    if subject.is_numeric and not all(any(0.8 < n / len(x.distinct) < 1.25 for x in (first, second)) for n in sizes):
        return False
    is_chance = naming.is_numeric and naming.column.vote <= 0
    is_shown = naming.fit >= 0.5 and not subject.counts_rows if is_chance else naming.fit >= _WEAK
    if is_shown or _are_ends(first, second):
        return True
    are_alike, vote = may_be_groups(first, second), min(first.vote, second.vote)
    is_list = first.never_repeats and not first.fills_down and len(first.values) > 5
    is_matching = first.never_repeats and second.never_repeats
    is_closed = first.seldom_repeats and Naming(first, second).known > 0.95 and not selves(first, second)
    may_name = is_closed or naming.has_lists or (are_alike if is_matching else vote_of(second.heading) > 0)
    if not ((are_alike and not is_list) or (may_name and vote >= 0)):
        raise no_network()
    # A case is infected by an earlier one. Names that are paired off may be first names and surnames.
    is_chain = is_closed and second.is_numeric and not (second.numbers > first.numbers).any()
    are_groups = are_alike and (not is_list or (is_matching and not first.holds_names))
    are_only = sum(each.holds_names and each.vote >= 0 and len(each.distinct) > 2 for each in columns) < 3
    is_pairs = is_chain or (are_groups and are_only and (not is_chance or second is columns[1]))
    is_remark = (second.looks["word"] and not are_alike) or (is_list and "?" in second.heading)
    return (vote > 0 and not is_remark) or (is_pairs and vote >= 0 and not people.is_survey)
