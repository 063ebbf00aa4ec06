"""What a file turned out to hold."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files.values import folded
from sim.networks.named import NamedLayer


def listed(names: Collection[str], most: int = 20) -> str:
    shown = ", ".join(quoted(name) for name in islice(names, most))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


@dataclass(frozen=True)
class Guess:
    """A choice that the file left open. Passing `option` to the reader settles it."""

    option: str
    chosen: str
    alternatives: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Reading:
    """Every layer holds all the people of the file. A lone layer is named ""."""

    format: str
    layers: dict[str, NamedLayer]
    notes: tuple[str, ...]
    guesses: tuple[Guess, ...] = ()
    columns: str | None = None
    preview: tuple[tuple[str, ...], ...] = ()

    def layer(self, name: str | None) -> NamedLayer:
        if len(self.layers) == 1:
            if name:
                raise InputError(f"The file has only one layer, so leave out the layer name {quoted(name)}.")
            return next(iter(self.layers.values()))
        if not name:
            raise InputError(f"The file has {len(self.layers)} layers. Choose one of {listed(self.layers)}.")
        for known, layer in self.layers.items():
            if folded(known) == folded(name.strip()):
                return layer
        raise InputError(f"The file has no layer {quoted(name)}. Choose one of {listed(self.layers)}.")
