"""Links that no other test has asked for, and tabs that follow them."""

import itertools

from tests.harness.client import Tab

seeds = itertools.count(100)


def quick():
    return f"model=sandbox&n=500&seed={next(seeds)}"


def endless():
    """A heatmap that takes minutes."""
    return f"view=heatmap&cell_runs=150&seed={next(seeds)}"


def begun(url, link, browser=None):
    """A tab whose job has shown a picture, and the rest of its messages."""
    tab = Tab(url, browser)
    messages = tab.stream(link)
    assert any("figures" in message for message in messages)
    return tab, messages


def last(messages):
    return list(messages)[-1]
