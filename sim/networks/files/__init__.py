"""Readers for the network files that users bring."""

from sim.networks.files.questions import read_network
from sim.networks.files.reading import OPTIONS, SHAPES, Guess, Reading, Ties
from sim.networks.files.selection import Selection, select_layers

__all__ = ["OPTIONS", "SHAPES", "Guess", "Reading", "Selection", "Ties", "read_network", "select_layers"]
