"""From lines of text to rows of fields."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from sim.base.errors import InputError
from sim.networks.files.headings import names_both_ends
from sim.networks.files.limits import MAX_LINE_LENGTH, SPARE_ROWS, Limits
from sim.networks.files.notes import Event, Notes
from sim.networks.files.values import is_error, is_number

SPACES = " "
SAMPLE_ROWS = 2000
# A matrix's rows are long, so fewer of them are kept at hand.
_SAMPLE_CHARACTERS = 2_000_000
# By priority: commas also occur inside the fields of the others.
_SEPARATORS = "\t;|,"
_COMMENT_STARTS = ("#", "%", "//", "```")
_CONTENT_LINE = re.compile(r"^[ \t,;]*[^\s,;#%/`-]", re.MULTILINE)
_SEPARATOR_HINT = re.compile(r'"?sep=([^\w"])"?[,;\t]*', re.IGNORECASE)
# The dictionary that NetworkX writes after each edge.
_NETWORKX_ATTRIBUTES = re.compile(r"[ \t,;]\{['\"}].*")
_NETWORKX_WEIGHT = re.compile(r"['\"]weight['\"]: *(?:np\.\w+\()?([^,})]+)")
_MAX_LINES_IN_A_ROW = 60
_QUOTED = re.compile(r'(?<![^\n,;\t])"[^"]*(?:""[^"]*)*"(?![^\n,;\t])')
# Excel quotes a whole line that it could not divide.
_QUOTED_LINE = re.compile(r'^"(?=[^,;\n]*[,;][^\s"]|[^,;\n]*[,;]"")((?:[^"\n]|"")*)"[,;]*$', re.MULTILINE)
# As below the header of a table in Markdown.
_RULE = re.compile(r"^[ |+:]*---[-|+: ]*$", re.MULTILINE)
_TIGHT_COMMA = re.compile(r"^(?!0,\d+$).*,\S")
# The number or the bullet of a typed list.
_ITEM = r"^(?:\d{1,3}[.)] +|[-*•] +)?"
_NAME_AND_COLON = re.compile(_ITEM + r"([^:,;\t\"{]*[^\s:,;\"{]) ?:(?:\s+|$|(?=[^\W\d][^\s:]*(?:, ?[^:]*)?$))")
_NAME_AND_ARROW = re.compile(_ITEM + r"([^,;\t]*?[^\s,;<-])(?: ?(?:<?--?>|[→↔]) ?| (?:--?|[–—&+])(?: |$)| [-–]|[-–] )")
_GAP = re.compile(r"([^\s,|]) {2,}(?=[^\s,|])")


class Row(NamedTuple):
    line: int
    fields: list[str]

    def cell(self, position: int) -> str:
        return self.fields[position] if position < len(self.fields) else ""


@dataclass(frozen=True)
class Table:
    """Rows are never blank and never end in an empty field. `rows` may be read only once."""

    rows: Iterable[Row]
    head: Sequence[Row]
    # Drawn from the whole file, because the head of a sorted file shows only one layer.
    spread: Sequence[Row]
    count_rows: Callable[[], int]
    separator: str | None = None
    commented_header: Sequence[str] = ()
    titles: Sequence[Row] = ()
    header: Sequence[str] = ()

    def below(self, titles: int, has_header: bool, notes: Notes) -> "Table":
        """The table with its titles and its header set apart from its rows."""
        start = titles + has_header
        for n, row in enumerate(self.head[:start]):
            notes.add(Event.TITLE if n < titles else Event.HEADER, row.line)
        head, header = self.head[start:], self.head[titles].fields if has_header else ()
        spread = [row for row in self.spread if head and row.line >= head[0].line]
        body = islice(self.rows, start, None), head, spread, lambda: self.count_rows() - start
        return Table(*body, self.separator, self.commented_header, self.head[:titles], header)


def trimmed(fields: Iterable[str]) -> list[str]:
    kept = [*map(str.strip, fields)]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def split_text(text: str, limits: Limits, notes: Notes) -> Table:
    refuse_long_list(text, limits)
    text = _RULE.sub("#", text) if "---" in text else text
    lines = (_QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text) if '"' in text else text).split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        raise InputError(f"line {lines.index(longest) + 1} is longer than the limit of {MAX_LINE_LENGTH:,} characters.")
    hint = _SEPARATOR_HINT.fullmatch(lines[0])
    lines = ["#", *lines[1:]] if hint else _with_tabs(lines)
    separator = hint[1] if hint else find_separator(lines)
    # The heading of a column of row numbers is no comment.
    lines[:5] = [re.sub(rf"^#(?=[{re.escape(separator)}]\S)(?! )", '"#"', line) for line in lines[:5]]
    rows = limits.timed(split_lines(lines, separator, notes))
    sampled = max(SPARE_ROWS, min(SAMPLE_ROWS, _SAMPLE_CHARACTERS * len(lines) // len(text)))
    head = list(islice(rows, sampled))
    stride = len(lines) // sampled + 1
    spread = [Row(n + 1, _split(lines[n], separator)) for n in range(0, len(lines), stride)]
    spread = head if stride == 1 else [row for row in spread if row.fields and _is_content(lines[row.line - 1])]
    above = lines[head[0].line - 2].strip() if head and head[0].line > 1 else ""
    commented_header = _split(above.lstrip("#%/ "), separator)
    count_rows = head.__len__ if len(head) < sampled else lambda: sum(map(_is_content, lines))
    return Table(chain(head, rows), head, spread, count_rows, separator, commented_header)


def _with_tabs(lines: list[str]) -> list[str]:
    """Divides typed lines, such as "Mira: Tobin, Vera", "Mira -> Tobin", or columns that are lined up with spaces."""
    sample = [line[:300] for line in islice(filter(_is_content, lines), 200)]
    is_spaced = not (_is_evenly_spaced(sample) or re.search("[\t;]", "".join(sample)))
    for divider in _NAME_AND_COLON, _NAME_AND_ARROW, *[_GAP] * is_spaced:
        if sum(divider.search(line) is not None for line in sample) > max(1, 0.7 * len(sample)):
            return [divider.sub(r"\1\t", line) for line in lines]
    return lines


def split_lines(
    lines: Sequence[str], separator: str, notes: Notes, comments: tuple[str, ...] = _COMMENT_STARTS
) -> Iterator[Row]:
    last_line_used = 0
    for number, line in enumerate(lines, 1):
        if not line or number <= last_line_used:
            continue
        if line.lstrip().startswith(comments) and not is_error(line.lstrip()):
            notes.add(Event.COMMENT, number)
            continue
        if '"' in line:
            fields, last_line_used = _split_quoted(lines, number, separator)
        else:
            is_tidy = " " not in line and line.isprintable() and line[-1] not in (separator, "}")
            fields = line.split(separator) if is_tidy else _split(line, separator)
        if fields:
            yield Row(number, fields)


def find_separator(lines: Iterable[str]) -> str:
    start = "\n".join(islice(filter(_is_content, lines), 200))
    # A cell with a name on each of its lines is still one row.
    start = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), start) if '"' in start else start
    sample = [_NETWORKX_ATTRIBUTES.sub("", line) if line.endswith("}") else line for line in start.split("\n")]
    splits = {mark: [_split(line, mark) for line in sample] for mark in _SEPARATORS}
    if headed := [mark for mark, rows in splits.items() if any(map(names_both_ends, rows[:10]))]:
        return headed[0]
    for mark, rows in splits.items():
        named = {name for row in rows if sum(map(bool, row)) > 1 for name in row}
        divided = [line for line, row in zip(sample, rows, strict=True) if named and len(row) > 1]
        # Somebody who names nobody may stand alone on a line.
        others = [line for line, row in zip(sample, rows, strict=True) if mark not in line and named.isdisjoint(row)]
        # The last line speaks for a short file, in which titles can be the majority.
        ends_so = divided[-1:] == sample[-1:] and not _is_evenly_spaced(sample)
        # In "Mira,Tobin;Vera" the comma divides the columns, and the semicolon the names in a cell.
        starts = [_QUOTED.sub("cell", line).partition(mark)[0] for line in divided if mark in ";|"]
        inner = 2 * sum(map(bool, map(_TIGHT_COMMA.search, starts))) > len(divided)
        if (len(divided) > len(others) or ends_so) and not (inner or all(_is_spaced(x, mark) for x in divided)):
            return mark
    return SPACES


def _is_evenly_spaced(lines: Sequence[str]) -> bool:
    """Whether spaces alone cut every line into the same two or more fields."""
    widths = {len(_split(line, SPACES)) for line in lines}
    return len(widths) == 1 and widths != {1}


def _is_spaced(line: str, mark: str) -> bool:
    """Whether spaces divide the line, and the mark is only a decimal comma or one more space."""
    words = line.split()
    numbers = [is_number(word) and word[-1] != "," for word in words]
    if mark == "\t":
        return len(words) > len(line.split("\t")) and all(numbers)
    return mark == "," and all(n > 1 and numbers[n] for n, word in enumerate(words) if "," in word)


def _is_content(line: str) -> bool:
    return bool(line.strip(" \t,;")) and not line.lstrip().startswith(_COMMENT_STARTS)


def refuse_long_list(text: str, limits: Limits) -> None:
    """Spares splitting a file that is far too long. The exact count comes as the edges are read."""
    if limits.max_edges is not None and text.count("\n") > limits.max_edges:
        enough = islice(_CONTENT_LINE.finditer(text), limits.max_edges + SPARE_ROWS + 1)
        limits.check_edges(sum(1 for _ in enough) - SPARE_ROWS)


def _split(line: str, separator: str) -> list[str]:
    """Lenient about quotation marks."""
    if '"' in line:
        spaced = _single_spaced(line[:MAX_LINE_LENGTH], separator)
        return trimmed(next(csv.reader([spaced], delimiter=separator, skipinitialspace=True), []))
    if line[-1:] == "}" and (attributes := _NETWORKX_ATTRIBUTES.search(line)):
        weight = _NETWORKX_WEIGHT.search(attributes[0])
        line = line[: attributes.start()] + separator + (weight[1] if weight else "")
    if separator != SPACES:
        return trimmed(line.split(separator))
    fields = line.split()
    return fields[: fields.index("#")] if "#" in line and "#" in fields else fields


def _split_quoted(lines: Sequence[str], number: int, separator: str) -> tuple[list[str], int]:
    """The fields of the row that starts on this line, and the line on which it ends."""
    following = range(number - 1, min(number - 1 + _MAX_LINES_IN_A_ROW, len(lines)))
    source = (_single_spaced(lines[n], separator) + "\n" for n in following)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return trimmed(next(reader)), number + reader.line_num - 1
    except csv.Error:
        if lines[number - 1].count('"') % 2:
            raise InputError(f"line {number} opens a quotation mark that is not closed.") from None
        return _split(lines[number - 1], separator), number


def _single_spaced(line: str, separator: str) -> str:
    return " ".join(line.split()) if separator == SPACES else line
