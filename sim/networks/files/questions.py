"""Reads a file. Where that takes an answer, it also reads it in each likely way, to show what each would give."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sim.base.errors import InputError, plain_list, quoted
from sim.networks.files.collector import Collector
from sim.networks.files.decoding import check_encoding
from sim.networks.files.formats import read_content
from sim.networks.files.headings import title_of
from sim.networks.files.limits import Limits
from sim.networks.files.reading import SHAPES, Answer, Choices, Reading
from sim.networks.files.roles import check_columns, shape_of

Options = dict[str, str]
_MOST_ANSWERS = 6
_ROLES = {"names": "j", "more": "j", "tie": "w"}
_DETAILS = {"w": "says if they are linked", "layer": "gives the layer"}
_VALUES = {
    "shape": SHAPES,
    "header": {"yes": "the first row is a header", "no": "the first row names people"},
    "layered": {"yes": "a layer for each", "no": "all edges in one layer"},
    "strays": {"drop": "leave them out", "keep": "count them as people"},
}


def read_network(
    data: bytes, name: str, *, max_bytes: int | None = None, max_edges: int | None = None, **options: str | bool | None
) -> Reading:
    """Or raises InputError. `name` is only for messages. The options are `OPTIONS`, as text, and settle guesses."""

    def read(answer: Options) -> Reading:
        limits = Limits(max_bytes, max_edges)
        limits.check_bytes(len(data))
        return read_content(data, Collector(limits, _checked(options | answer)))

    try:
        reading = read({})
    except InputError as error:
        raise InputError(f"Cannot read {quoted(name)}: {error}", error.keys) from error
    return replace(reading, answers=tuple(islice(_answers(reading, read, {}), _MOST_ANSWERS * bool(reading.question))))


def _checked(options: dict[str, str | bool | None]) -> Choices:
    texts = {option: ("no", "yes")[value] if isinstance(value, bool) else value for option, value in options.items()}
    given = {option: text for option, text in texts.items() if text}
    for option, allowed in _VALUES.items():
        if option in given and given[option] not in allowed:
            raise InputError(f"the {option} cannot be {quoted(given[option])}: it must be {plain_list(allowed, 'or')}.")
    header, layered = (given[option] == "yes" if option in given else None for option in ("header", "layered"))
    roles = check_columns(given["columns"]) if "columns" in given else None
    encoding = check_encoding(given["encoding"]) if "encoding" in given else None
    shape, part, ties, strays = map(given.get, ("shape", "part", "ties", "strays"))
    if roles and shape_of(roles) != (shape := shape or shape_of(roles)):
        raise InputError(f"the columns {quoted(','.join(roles))} do not go with the shape {shape}.")
    return Choices(shape, roles, header, encoding, part, ties, layered, strays, given.get("attended") == "yes")


def _answers(reading: Reading, read: Callable[[Options], Reading], options: Options, *words: str) -> Iterator[Answer]:
    """One answer may lead to another question, so each comes with all the options that it takes."""
    if (question := reading.question) is None or question.option in options:
        yield Answer(options, "; ".join(words), reading.counts())
        return
    for value in (question.chosen, *question.alternatives[: _MOST_ANSWERS - 1]):
        # The command keeps strays once it is told how to read the table.
        consent = [reading.consent] * ((question.option, value) == ("strays", "keep"))
        with suppress(InputError):
            other = read(settled := options | dict([(question.option, value), *consent]))
            yield from _answers(other, read, settled, *words, _in_words(question.option, value, other))


def _in_words(option: str, value: str, reading: Reading) -> str:
    if option in _VALUES:
        return _VALUES[option][value].capitalize()
    if option != "columns":
        return f"Read {value}" if option == "part" else f"A link where it says {value.replace(',', ', ')}"
    headings, titles = reading.preview[0] if reading.has_header else (), defaultdict[str, list[str]](list)
    for n, role in enumerate(value.split(",")):
        titles[_ROLES.get(role, role)].append(title_of("".join(headings[n : n + 1]), n))
    details = [f"{plain_list(titles[role])} {words}" for role, words in _DETAILS.items() if titles[role]]
    details += ["make them one layer"] * (value.count("names") == 1 and "more" in value)
    return ", and ".join([f"Link {titles['i'][0]} to {plain_list(titles['j'])}", *details])
