"""The keys that name single people, and who those are in a network."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sim.base.errors import InputError, quoted
from sim.base.parameter import PEOPLE, Parameter, Values
from sim.models.layers import layer_source
from sim.networks.multiplex import LAYER_NAMES, everyone

MOST_CHOSEN = 50
Labels = tuple[str, ...]
_ENTRY = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*|([^,]*))(?:,|\Z)')
_CLASHES = {
    ("immune", "first_cases"): "immune and a first case",
    ("messengers", "ignorers"): "a messenger and an ignorer",
}


def entry(label: str) -> str:
    """The label as a list holds it: quoted as in CSV, where it would not read back otherwise."""
    plain = label and label == label.strip() and not re.search('[,"]', label)
    return label if plain else '"{}"'.format(label.replace('"', '""'))


@dataclass(frozen=True, kw_only=True)
class People(Parameter):
    default: Any = ()
    group: str = PEOPLE
    # What one of them is called.
    role: str

    @property
    def allowed(self) -> str:
        return f"up to {MOST_CHOSEN} labels with commas between them"

    def parse(self, raw: Any) -> Labels:
        if isinstance(raw, Iterable) and not isinstance(raw, str):
            labels = set(map(str, raw))
        else:
            entries = (match.groups() for match in _ENTRY.finditer("" if raw is None else str(raw)))
            labels = {
                bare.strip() if q is None else q.replace('""', '"') for q, bare in entries if q is not None or bare
            }
        if len(labels) > MOST_CHOSEN:
            problem = f"{self.name} ({self.key}) names {len(labels):,} people, and the limit is {MOST_CHOSEN}."
            raise InputError(problem, (self.key,))
        return tuple(sorted(labels, key=lambda label: (len(label), label)))

    def write(self, value: Labels) -> str:
        return ",".join(map(entry, value))

    def describe(self, value: Labels) -> str:
        return f"{len(value)} chosen"


def _people(key: str, name: str, role: str, help: str) -> People:
    return People(key=key, name=name, role=role, help=help, acts=lambda values: bool(values[key]))


FIRST_CASES = _people("first_cases", "First cases", "First case", "Ill at the start, in place of random people.")
ROLES = (
    _people("ignorers", "Ignorers", "Ignorer", "They ignore the news, beside the share Ω."),
    _people("messengers", "Messengers", "Messenger", "Aware from the start, and they never forget."),
    _people("immune", "Immune", "Immune", "Vaccinated: they never fall ill, but hear and tell the news."),
)
PEOPLE_KEYS = tuple(each.key for each in (FIRST_CASES, *ROLES))


def _file_labels(values: Values) -> Labels | None:
    return everyone(*(layer_source(values, layer) for layer in LAYER_NAMES))


def label_of(values: Values, person: int) -> str:
    """Generated people are numbered from 1."""
    labels = _file_labels(values)
    return labels[person] if labels else str(person + 1)


def _find(values: Values, key: str, label: str) -> int:
    labels, n = _file_labels(values), values["n"]
    if labels and label in labels:
        return labels.index(label)
    if not labels and re.fullmatch(r"[1-9][0-9]{0,8}", label) and int(label) <= n:
        return int(label) - 1
    among = "is not in the uploaded network" if labels else f"is not among the people 1 to {n:,}"
    raise InputError(f"{key} names {quoted(label)}, who {among}.", (key, "info_file", "contact_file", "n"))


def chosen_people(values: Values) -> dict[str, tuple[int, ...]]:
    """Each key's people by their place in the network. Raises if one is unknown, or has two roles that clash."""
    chosen = {key: tuple(_find(values, key, each) for each in values[key]) for key in PEOPLE_KEYS if key in values}
    for keys, both in _CLASHES.items():
        for label in values.get(keys[0], ()):
            if label in values[keys[1]]:
                raise InputError(f"{quoted(label)} cannot be both {both} ({' and '.join(keys)}).", keys)
    if len(chosen.get("immune", ())) == values["n"]:
        raise InputError("With everybody immune, nobody is left to be a first case.", ("immune",))
    return chosen
