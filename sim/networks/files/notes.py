"""The account of what was merged or skipped."""

from collections import Counter
from collections.abc import Sequence
from enum import Enum

LINES_SHOWN = 5


class Event(Enum):
    """Each is a sentence with a place for a counted noun, and that noun."""

    TITLE = "Skipped {} above the table", "title line"
    HEADER = "Skipped {}", "header line"
    COMMENT = "Skipped {}", "comment line"
    TOTAL = "Skipped {} of totals", "row"
    LONE_PERSON = "Read {} with only one label as a person without an edge", "line"
    NOBODY = "Skipped {} naming nobody", "line"
    NO_RESPONDENT = "Skipped {} without the name of who answered", "row"
    FILLED = "Took the person of the row above for {} without one", "row"
    ASIDE = "Skipped {} of text among the rows", "line"
    ERROR = "Skipped {} such as #N/A", "spreadsheet error"
    STAND_IN = "Skipped {} for nobody, such as -1 or NA", "stand-in"
    NEGATIVE = "Read {} as no tie", "negative number"
    EXTRA_FIELDS = "Ignored extra fields on {}", "line"
    COUPLING = "Skipped {} between different layers", "coupling"
    HYPEREDGE = "Skipped {}", "hyperedge"
    GROUP = "Skipped {}, keeping the people inside", "group node"
    GROUP_EDGE = "Skipped {} to a group node", "edge"
    ZERO_WEIGHT = "Skipped {} with weight zero, which means not linked", "pair"
    SELF_LOOP = "Skipped {}", "self-loop"
    REVERSED = "Directions are ignored: merged {} with the same pair listed the other way round", "edge"
    DUPLICATE = "Merged {}", "duplicate edge"
    MEETING = "Time is ignored: merged {} with an earlier one of the same pair", "meeting"
    ODD_WEIGHT = "Kept {} whose weight is not a number", "edge"
    LAYER_CASE = "Merged {} that differed from an earlier one only in letter case", "layer name"


class Notes:
    def __init__(self) -> None:
        self._counts: Counter[Event] = Counter()
        self._lines: dict[Event, list[int]] = {event: [] for event in Event}
        self._remarks: list[str] = []

    def add(self, event: Event, line: int) -> None:
        count = self._counts[event] = self._counts[event] + 1
        if count <= LINES_SHOWN:
            self._lines[event].append(line)

    def add_all(self, event: Event, lines: Sequence[int]) -> None:
        self._counts[event] += len(lines)
        self._lines[event] = sorted([*self._lines[event], *lines[:LINES_SHOWN]])[:LINES_SHOWN]

    def remark(self, sentence: str) -> None:
        if sentence not in self._remarks:
            self._remarks.append(sentence)

    def sentences(self) -> tuple[str, ...]:
        return (*(self._sentence(event) for event in Event if self._counts[event]), *self._remarks)

    def _sentence(self, event: Event) -> str:
        template, noun = event.value
        count, lines = self._counts[event], list(dict.fromkeys(self._lines[event]))
        where = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
        more = f" and {count - LINES_SHOWN:,} more" if count > LINES_SHOWN else ""
        counted = f"{count:,} {noun}{'s' * (count > 1)}"
        # A library's reader tells no lines.
        return template.format(counted) + (f" ({where}{more})." if lines[0] else ".")
