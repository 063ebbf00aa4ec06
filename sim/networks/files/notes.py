"""The account of what was merged or skipped."""

from collections import Counter
from enum import Enum

LINES_SHOWN = 5


class Event(Enum):
    """Each is a sentence with a place for a counted noun, and that noun."""

    TITLE = "Skipped {} above the table", "title line"
    HEADER = "Skipped {}", "header line"
    COMMENT = "Skipped {}", "comment line"
    LONE_PERSON = "Read {} with only one label as a person without an edge", "line"
    NOBODY = "Skipped {} naming nobody", "line"
    NO_RESPONDENT = "Skipped {} without the name of who answered", "row"
    FILLED = "Took the person of the row above for {} without one", "row"
    ASIDE = "Skipped {} of totals or remarks", "line"
    ERROR = "Skipped {} such as #N/A", "spreadsheet error"
    STAND_IN = "Skipped {} for nobody, such as -1 or NA", "stand-in"
    NEGATIVE = "Read {} as no tie", "negative number"
    EXTRA_FIELDS = "Ignored extra fields on {}", "line"
    COUPLING = "Skipped {} between different layers", "coupling"
    HYPEREDGE = "Skipped {}", "hyperedge"
    GROUP = "Skipped {}, keeping the people inside", "group node"
    GROUP_EDGE = "Skipped {} to a group node", "edge"
    ZERO_WEIGHT = "Skipped {} with weight zero, which means not linked", "pair"
    NOT_CHOSEN = "Skipped {} whose value was not chosen as a tie", "pair"
    SELF_LOOP = "Skipped {}", "self-loop"
    REVERSED = "Directions are ignored: merged {} with the same pair listed the other way round", "edge"
    DUPLICATE = "Merged {}", "duplicate edge"
    MEETING = "Time is ignored: merged {} with an earlier one of the same pair", "meeting"
    ODD_WEIGHT = "Kept {} whose weight is not a number", "edge"
    NEGATIVE_WEIGHT = "Kept {} whose weight is negative", "edge"
    LAYER_CASE = "Merged {} that differed from an earlier one only in letter case or a final mark", "layer name"


# These leave out something that the file lists, or merge what it tells apart.
_LOSSES = "NO_RESPONDENT", "ERROR", "NEGATIVE", "EXTRA_FIELDS", "HYPEREDGE", "ZERO_WEIGHT", "LAYER_CASE"


class Notes:
    def __init__(self) -> None:
        self.counts: Counter[Event] = Counter()
        self._lines: dict[Event, list[int]] = {event: [] for event in Event}
        self._remarks: dict[str, bool] = {}

    def add(self, event: Event, *lines: int) -> None:
        self.counts[event] += len(lines)
        self._lines[event] += lines[: LINES_SHOWN - len(self._lines[event])]

    def remark(self, sentence: str, *, is_loss: bool = False) -> None:
        self._remarks[sentence] = is_loss

    def losses(self) -> tuple[str, ...]:
        events = (self._sentence(event) for event in +self.counts if event.name in _LOSSES)
        return (*events, *(sentence for sentence, is_loss in self._remarks.items() if is_loss))

    def sentences(self) -> tuple[str, ...]:
        return (*(self._sentence(event) for event in Event if self.counts[event]), *self._remarks)

    def _sentence(self, event: Event) -> str:
        template, noun = event.value
        count, lines = self.counts[event], sorted(set(self._lines[event]))
        where = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
        more = f" and {count - LINES_SHOWN:,} more" if count > LINES_SHOWN else ""
        counted = f"{count:,} {noun}{'s' * (count > 1)}"
        # A library's reader tells no lines.
        return template.format(counted) + (f" ({where}{more})." if lines[0] else ".")
