"""Draws random links over all six models, and holds each statement of their pages against raw runs."""

import sys
from collections import Counter

from tests.harness.statements import random_link, statements

LINKS = 500


def main(first=1000, count=LINKS):
    """The seeds differ from those of `make test`."""
    checked, false = Counter(), 0
    for link in map(random_link, range(first, first + count)):
        for name, holds in statements(link):
            checked[name] += 1
            if not holds:
                false += 1
                print(f"False ({name}): {link}", flush=True)
    print(*(f"{times:5} {name}" for name, times in checked.most_common()), sep="\n")
    print(f"{false} of {checked.total():,} statements on {count} links are false.")
    return bool(false)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
