"""The awareness rules as an exact Markov chain."""

import itertools

import numpy as np

from sim.engines.awareness.layout import ignorers
from tests.harness import plain
from tests.harness.inside import network, setup


def exact_means(s):
    """The Markov chain over every joint state of a few people, from the chosen first cases or a random one."""
    layers, deaf, sir = network(s), set(ignorers(setup(s)).tolist()), s.disease == "sir"
    friends, contacts = plain.neighbour_lists(layers.info), plain.neighbour_lists(layers.contact)
    chosen = setup(s)

    def moves(state, i):
        aware, infected = ({j for j, own in enumerate(state) if mark in own} for mark in "AI")
        hears, risk = plain.awareness_chances(s, friends[i], contacts[i], aware, infected)
        knows = 1 - s.delta if i in aware else hears
        knows = 0 if i in deaf else 1 if i in chosen.messengers else knows + (1 - knows) * s.media
        for news, chance in ("U", 1 - knows), ("A", knows):
            ill = {"S": risk[news == "A"] * (i not in chosen.immune), "I": 1 - s.mu, "R": 0}[state[i][1]]
            yield ("U" if i in deaf else "A") + "I", chance * ill
            yield news + ("R" if sir and state[i][1] != "S" else "S"), chance * (1 - ill)

    def start(i, ill):
        return ("A" if (ill or i in chosen.messengers) and i not in deaf else "U") + ("I" if ill else "S")

    firsts = [chosen.first_cases] if chosen.first_cases else [(i,) for i in range(s.n) if i not in chosen.immune]
    chances = {tuple(start(i, i in first) for i in range(s.n)): 1 / len(firsts) for first in firsts}
    means = []
    for _ in range(s.steps + 1):
        means.append([sum(p * "".join(state).count(mark) for state, p in chances.items()) / s.n for mark in "AIR"])
        following = {}
        for state, p in chances.items():
            ended = sir and "I" not in "".join(state)
            options = [[(own, 1)] if ended else list(moves(state, i)) for i, own in enumerate(state)]
            for combination in itertools.product(*options):
                target, parts = zip(*combination, strict=True)
                following[target] = following.get(target, 0) + p * np.prod(parts)
        chances = following
    return dict(zip(("aware", "infected", "recovered"), np.transpose(means), strict=True))
