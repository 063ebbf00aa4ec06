"""The shortest link that opens the same page. Its QR code has fewer and larger squares."""

from functools import lru_cache

from sim.links.exports import layers_of
from sim.links.parsing import Networks, Opened, Pairs, open_pairs, query
from sim.links.view import VIEW_KEYS

# The defaults of other keys depend on these, so each group is settled before the next is looked at.
_FIRST = {"preset", "lesson", "challenge"}, {"panel"}, {"model"}
_LAST = {"view"}, {"x"}, {"y"}, {"by"}, {"x_min", "y_min"}, VIEW_KEYS


@lru_cache(256)
def _reached_without_files(pairs: tuple[tuple[str, str], ...]) -> Pairs:
    """A class's links all begin alike."""
    return open_pairs(dict(pairs)).pairs()


def short_link(opened: Opened, networks: Networks) -> str:
    whole, short = opened.pairs(), Pairs()
    has_files = bool(layers_of(opened))
    reached = _reached_without_files(())
    for group in *_FIRST, whole.keys() - VIEW_KEYS, *_LAST:
        if differing := {key: value for key, value in whole.items() if key in group and reached.get(key) != value}:
            short |= differing
            reached = open_pairs(short, networks).pairs() if has_files else _reached_without_files(tuple(short.items()))
    # A key that has no effect here is not written, so a preset's own value of it can slip back in.
    return query(short if reached == whole else whole)
