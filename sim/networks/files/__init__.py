"""Readers for the network files that users bring."""

from sim.networks.files.formats import read_network
from sim.networks.files.reading import Guess, Reading

__all__ = ["Guess", "Reading", "read_network"]
