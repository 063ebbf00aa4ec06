"""Judges a claim from its quantities on several networks."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from sim.experiments.outcomes import mean_and_error
from sim.links.presets import Claim, Finding, Kind

Rows = NDArray[np.float64]  # [quantity or margin, network]

# Shares of the value, and the same for every claim.
EXACT, ABOUT, SAME = 0.1, 0.25, 0.05
CONFIDENCE = 0.95
# Keeps equal values from passing for a rise.
_TIE = 1e-12


class Rule(NamedTuple):
    # What it asks for, in words; {} stands for the paper's number.
    asks: str
    # From the values and the paper's number to margins, all of which are at least 0 where the claim holds.
    margins: Callable[[Rows, float], Rows]


def _between(values: Rows, low: float | Rows, high: float | Rows) -> Rows:
    return np.concatenate([values - low, high - values])


def _near(share: float) -> Callable[[Rows, float], Rows]:
    return lambda values, paper: _between(values, (1 - share) * paper, (1 + share) * paper)


def _rising(share: float) -> Callable[[Rows, float], Rows]:
    return lambda values, _: (1 - share) * values[1:] - values[:-1] - _TIE


def _alike(values: Rows, _: float) -> Rows:
    return np.concatenate([values - (1 - SAME) * other for other in values])


def _straight(values: Rows, _: float) -> Rows:
    line, room = np.linspace(values[0], values[-1], len(values))[1:-1], EXACT * (values[-1] - values[0])
    return _between(values[1:-1], line - room, line + room) - _TIE


def _s_shaped(values: Rows, _: float) -> Rows:
    rises = np.diff(values, axis=0)
    return rises[1:-1].mean(axis=0) - rises[[0, -1]] - _TIE


RULES = {
    "number": Rule("{:g}", _near(EXACT)),
    "about": Rule("about {:g}", _near(ABOUT)),
    "over": Rule("over {:g}", lambda values, paper: values - paper - _TIE),
    "under": Rule("under {:g}", lambda values, paper: paper - values - _TIE),
    "rising": Rule("rising", _rising(0)),
    "distinctly": Rule(f"the first at least {SAME:.0%} lower", _rising(SAME)),
    "greatly": Rule(f"the first at least {ABOUT:.0%} lower", _rising(ABOUT)),
    "positive": Rule("each above 0", lambda values, _: values - _TIE),
    "alike": Rule(f"within {SAME:.0%} of each other", _alike),
    "matching": Rule(f"within {SAME:.0%} of 1", lambda ratios, _: _between(ratios, 1 - SAME, 1 + SAME)),
    "straight": Rule("a straight rise", _straight),
    "s-shaped": Rule("steepest in the middle", _s_shaped),
}


@dataclass(frozen=True)
class Verdict:
    """A claim that was not recomputed has no values, and its recorded finding."""

    claim: Claim
    finding: Finding
    # Each quantity's mean, and its standard error between networks.
    values: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()
    # On how many networks it holds, each taken alone.
    held: int = 0


def asked(claim: Claim) -> str:
    return RULES[claim.rule].asks.format(claim.paper)


def judge(claim: Claim, values: Rows) -> Verdict:
    """Margins are taken network by network, so what a network adds to both sides of a comparison cancels."""
    margins = RULES[claim.rule].margins(values, math.nan if claim.paper is None else claim.paper)
    mean, error = mean_and_error(margins)
    # Student's t, since so few networks give only a rough error.
    doubt = error * stdtrit(np.isfinite(margins).sum(axis=1) - 1, (1 + CONFIDENCE) / 2)
    if (mean + doubt < 0).any():
        finding = Finding.DIFFERS
    else:
        finding = Finding.AGREES if np.isfinite(margins).all() and (mean >= doubt).all() else Finding.UNCLEAR
    means, errors = (tuple(each.tolist()) for each in mean_and_error(values))
    return Verdict(claim, finding, means, errors, int((margins >= 0).all(axis=0).sum()))


def tally(verdicts: Iterable[Verdict]) -> dict[Kind, Counter[Finding]]:
    """Only the kinds that occur."""
    counts = {kind: Counter[Finding]() for kind in Kind}
    for verdict in verdicts:
        counts[verdict.claim.kind][verdict.finding] += 1
    return {kind: count for kind, count in counts.items() if count}
