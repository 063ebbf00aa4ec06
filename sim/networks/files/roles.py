"""The roles that columns can have, and which of them say whether a pair is linked."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sim.base.errors import InputError, quoted
from sim.networks.files.columns import Column
from sim.networks.files.limits import MAX_COLUMNS
from sim.networks.files.reading import Roles
from sim.networks.files.table import Table
from sim.networks.files.values import is_mark, is_tie

# The role of each column that has one.
Cast = dict[Column, str]
ASK = "Which column says who answered? Which columns name other people?"
UNPROVEN = "Its cells do not show that two columns name the same people."
NO_NETWORK = (
    "it is no network, but a list of people or of their groups: no column names the same people as another. "
    "Add a column that says whom each person meets, or say which columns hold the people."
)
_ROLES_BY_SHAPE = {"pairs": ("j", "w", "amount", "tie"), "survey": ("names", "more")}


class Proposals(NamedTuple):
    """The likely readings of a table, best first, and the reason for offering the others."""

    casts: list[Cast]
    reason: str = ""
    is_doubtful: bool = False
    is_about_layers: bool = False

    @classmethod
    def in_doubt(cls, casts: list[Cast], cause: str = "Its columns fit more than one reading.") -> "Proposals":
        return cls(casts, f"{cause} {ASK}", True)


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
    if rows < 1.4 * people:
        return False
    if rows > len(table.head) and 0.9 * people * (people - 1) / 2 <= rows <= 1.1 * people**2:
        return True
    circles = defaultdict[str, set[str]](set)
    for pair in ({row.cell(end.position) for end in ends} - {""} for row in table.head):
        for person in pair:
            circles[person] |= pair
    widest = max(circles.values(), key=len, default=set())
    # A long table's first rows show the whole circles of its first few people only.
    needed = 3 if rows > len(table.head) else 0.7 * len(widest)
    return len(widest) > 3 and sum(len(circles[other] & widest) >= 0.75 * len(widest) for other in widest) >= needed
