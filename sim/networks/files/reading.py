"""What a file turned out to hold."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files.ties import Ties
from sim.networks.files.values import folded
from sim.networks.labelled import LabelledLayer

Roles = tuple[str, ...]
SHAPES = {
    "pairs": "a pair of people in each row",
    "survey": "a person in each row, with those they name",
    "matrix": "a row and a column for each person",
}


def listed(names: Collection[str], most: int = 20) -> str:
    shown = ", ".join(quoted(name) for name in islice(names, most))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


@dataclass(frozen=True)
class Choices:
    """What the user has settled. None leaves it to the reader."""

    shape: str | None = None
    roles: Roles | None = None
    header: bool | None = None
    encoding: str | None = None
    part: str | None = None


@dataclass(frozen=True)
class Guess:
    """A choice that the file left open. Passing `option` to the reader settles it."""

    option: str
    chosen: str
    alternatives: tuple[str, ...]
    reason: str
    # The alternatives give quite another network, so nothing may go on until somebody has looked.
    is_doubtful: bool = False


@dataclass(frozen=True)
class Reading:
    """Every layer holds all the people of the file. A lone layer is named ""."""

    # What the file was taken for, in words that follow "read as".
    format: str
    ties: dict[str, Ties]
    notes: tuple[str, ...]
    guesses: tuple[Guess, ...] = ()
    # These describe a table: one of SHAPES, the roles of its columns, and its first rows.
    shape: str | None = None
    columns: str | None = None
    preview: tuple[tuple[str, ...], ...] = ()
    has_header: bool = False

    @property
    def layers(self) -> dict[str, LabelledLayer]:
        return {name: ties.layer() for name, ties in self.ties.items()}

    def layer(self, name: str | None) -> LabelledLayer:
        return self.ties_of(name).layer()

    def ties_of(self, name: str | None) -> Ties:
        if len(self.ties) == 1:
            if name:
                raise InputError(f"The file has only one layer, so leave out the layer name {quoted(name)}.")
            return next(iter(self.ties.values()))
        if not name:
            raise InputError(f"The file has {len(self.ties)} layers. Choose one of {listed(self.ties)}.")
        wanted = folded(name.strip())
        # A survey's layers are named by whole questions, which nobody wants to type.
        partly = [known for known in self.ties if not wanted.isdigit() and wanted.removesuffix("...") in folded(known)]
        found = [known for known in self.ties if folded(known) == wanted] or partly
        if len(found) != 1:
            raise InputError(f"The file has no layer {quoted(name)}. Choose one of {listed(self.ties)}.")
        return self.ties[found[0]]
