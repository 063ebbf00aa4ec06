"""The roles that columns can have, and those of the other columns once it is known which hold the people."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sim.base.errors import InputError, plain_list, quoted
from sim.networks.files.columns import BINARY, Column
from sim.networks.files.headings import speaks_of_ties
from sim.networks.files.layers import IN_DOUBT, LIKELY, layers_in_words, likelihood
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.reading import Roles
from sim.networks.files.table import Table
from sim.networks.files.values import is_mark, is_tie, is_time, is_zero

# The role of each column that has one.
Cast = dict[Column, str]
_ROLES_BY_SHAPE = {"pairs": ("j", "w", "amount", "tie"), "survey": ("names", "more")}


class Proposals(NamedTuple):
    """The likely readings of a table, best first, and the reason for offering the others."""

    casts: list[Cast]
    reason: str = ""
    is_doubtful: bool = False
    is_about_layers: bool = False

    @classmethod
    def in_doubt(cls, casts: list[Cast], cause: str | None = None) -> "Proposals":
        cause = cause or "Its columns fit more than one reading."
        return cls(casts, f"{cause} Which column says who answered? Which columns name other people?", True)


def no_network() -> InputError:
    cause = "it is no network, but a list of people or of their groups: no column names the same people as another."
    advice = "Add a column that says whom each person meets, or say which columns hold the people."
    return InputError(f"{cause} {advice}", ("shape",))


def check_columns(columns: object) -> Roles:
    roles = tuple(role.strip().lower() for role in columns.split(",")) if isinstance(columns, str) else ()
    shape = shape_of(roles)
    weights = roles.count("w") + roles.count("amount") + ("tie" in roles)
    are_known = set(roles) <= {"i", "layer", "time", "skip", *_ROLES_BY_SHAPE[shape]}
    has_ends = roles.count("i") == 1 and roles.count("j") == (shape == "pairs")
    if not (are_known and has_ends and weights < 2 and roles.count("layer") < 3 and len(roles) <= MAX_COLUMNS):
        raise InputError(
            f"the columns {quoted(columns)} need one i and one j (a person and the other person), as in "
            "'layer,i,j,w', or for a survey one i and some names. A pair may have one w or amount, or any tie, "
            "and up to two layer. Any column may be time or skip."
        )
    return roles


def shape_of(roles: Roles) -> str:
    return "survey" if "names" in roles else "pairs"


def with_details(people: Cast, columns: Sequence[Column], table: Table) -> Proposals:
    """What the other headed columns say of a pair."""
    ends = sorted(people, key=lambda each: people[each] != "i")[:2]
    if "names" in people.values():
        named = [each for each in people if people[each] == "names"]
        # Columns such as Monday and Tuesday, with one name each, may be one question.
        are_told = any(one.is_numbered or {*",;?"} & {*one.heading, *"".join(one.answers)} for one in named)
        if named[1:] and not (are_told or named[0].is_placeholder or "more" in people.values()):
            reason = f"{plain_list(each.title for each in named)} may be several kinds of link, or one."
            return Proposals([people, people | dict.fromkeys(named[1:], "more")], reason, True, is_about_layers=True)
        return _with_layers(Proposals([people]), ends, [] if ends[0].seldom_repeats else columns, table)
    cast = {each: each.role for each in columns if each.role and each.role not in ("i", "j")} | people
    return _with_layers(_with_ties(cast, ends, columns, table), ends, columns, table)


def _with_ties(cast: Cast, ends: Sequence[Column], columns: Sequence[Column], table: Table) -> Proposals:
    """A 0 or a no may mean that a pair is not linked, or only describe it."""
    weights = [each for each in columns if cast.get(each) == "w"]
    free = [each for each in columns if cast.get(each, "amount") == "amount" and each.heading and not each.counts_rows]
    bare = {column: role for column, role in cast.items() if role not in ("w", "amount")}
    marks = [each for each in free if each.distinct <= BINARY]
    # Columns of which every pair has one are its kinds.
    are_kinds = len(marks) > 1 and all(any(map(is_tie, row)) for row in zip(*(x.cells for x in marks), strict=True))
    if ties := marks if are_kinds and not weights else tie_columns(weights or free, ends, table):
        return Proposals([bare | dict.fromkeys(ties, "tie")])
    free = [
        x for x in free if x.fits_weights and x.named not in ("i", "j") and (x.vote >= 0 or speaks_of_ties(x.heading))
    ]
    is_unnamed = not any(each.role for each in columns) and len(columns) - len(ends) == len(free) == 1
    # Where each person has one row, as in a list of cases, a count is that person's.
    counts = free if is_unnamed or not any(end.never_repeats for end in ends) else marks
    zeroed = [each for each in free if each in counts and any(map(is_zero, each.distinct))]
    if weights or not zeroed:
        # Where every pair has a number, those are ratings, and not all of them ties.
        return Proposals([bare | {free[0]: "tie" if _lists_all_pairs(ends, table) else "w"} if is_unnamed else cast])
    marks = [each for each in zeroed if each in marks]
    chosen = dict.fromkeys(marks, "tie") if len(marks) > 1 else {(marks or zeroed)[0]: "w"}
    is_usual, is_asked = bool(marks) or is_unnamed, any(speaks_of_ties(each.heading) for each in chosen)
    reason = f"A 0 or a no under {next(iter(chosen)).title} may mean that the pair is not linked."
    return Proposals([bare | chosen, cast] if is_usual else [cast, bare | chosen], reason, is_usual != is_asked)


def _with_layers(found: Proposals, ends: Sequence[Column], columns: Sequence[Column], table: Table) -> Proposals:
    cast, pairs = found.casts[0], list(zip(*(end.cells for end in ends), strict=True))
    is_log = any(each.role == "time" for each in columns) or any(map(is_time, table.head[0].fields))
    free = [each for each in columns if each not in cast and each.heading and not describes_a_person(each, ends)]
    levels = {each: likelihood(each.heading.lower(), each.cells, pairs, is_log) for each in free}
    if "layer" in cast.values() or not any(levels.values()):
        return found
    column = max(levels, key=levels.__getitem__)
    found = found._replace(casts=[*found.casts, cast | {column: "layer"}])
    if levels[column] < LIKELY or found.is_doubtful:
        return found
    reason = f"{layers_in_words(column.heading, column.cells)} {found.reason}".strip()
    return Proposals(found.casts, reason, levels[column] == IN_DOUBT, is_about_layers=True)


def describes_a_person(column: Column, ends: Sequence[Column]) -> bool:
    """What depends on one person alone, such as a gender, says nothing about a pair."""
    counts = ((len(set(zip(end.cells, column.cells, strict=True))), len(end.distinct)) for end in ends)
    return any(with_value == alone < len(column.cells) / 2 for with_value, alone in counts)


def tie_columns(columns: Sequence[Column], ends: Sequence[Column], table: Table) -> list[Column]:
    """Those that say which pairs are linked, if the table lists the other pairs too, and each once."""
    pairs = list(zip(*(end.cells for end in ends), strict=True))
    ties = [each for each in columns if _marks_ties(each) and not describes_a_person(each, ends)]
    if any(each not in ties and each.fits_weights and len(each.distinct) > 5 for each in columns):
        # Beside a weight that is never zero, a column with a rare zero is one more measurement.
        ties = [each for each in ties if sum(map(is_tie, each.cells)) < 0.8 * len(each.cells)]
    return ties if ties and len(set(pairs)) >= 0.9 * len(pairs) and _lists_all_pairs(ends, table) else []


def _marks_ties(column: Column) -> bool:
    kinds = set(column.cells)
    is_scale = len(kinds) <= 7 and any(kind.isalpha() and not is_tie(kind) for kind in kinds - {"NA", "N", "n"})
    return len(set(map(is_tie, kinds))) > 1 and (is_scale or sum(map(is_mark, column.cells)) >= 0.9 * len(column.cells))


def _lists_all_pairs(ends: Sequence[Column], table: Table) -> bool:
    """Either in the whole table, or within each class of a school, give or take a misspelt name."""
    people, rows = len(ends[0].distinct | ends[1].distinct), table.count_rows()
    if rows > len(table.head) and 0.9 * people * (people - 1) / 2 <= rows <= 1.1 * people**2:
        return True
    circles = defaultdict[str, set[str]](set)
    for pair in ({row.cell(end.position) for end in ends} - {""} for row in table.head):
        for person in pair:
            circles[person] |= pair
    widest = max(circles.values(), key=len, default=set())
    # A long table's first rows show the whole circles of its first few people only.
    needed = 3 if rows > len(table.head) else 0.7 * len(widest)
    whole = sum(len(circles[other] & widest) >= 0.75 * len(widest) for other in widest)
    return rows >= 1.4 * people and len(widest) > 3 and whole >= needed
