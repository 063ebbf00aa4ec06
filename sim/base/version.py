# tests/released has the numbers of each version, so a change to them needs a new one.
__version__ = "1.1.0"
