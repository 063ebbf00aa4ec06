"""Holds what the Curves view says against raw runs, which are reduced here with none of the page's own code."""

import random
import re

import numpy as np

from sim.base.errors import InputError
from sim.base.parameter import ALARM, DISEASE, MOVEMENT, NEWS, RESPONSE, VACCINES, Number
from sim.links.parsing import open_link
from sim.models.awareness import COVERAGE_STRATEGIES
from sim.models.catalogue import MODELS
from tests.harness.pictures import painted, words

NUMBER = r"([\d.]+)%"
# Trees, lattices, small worlds, groups and random networks.
CONTACTS = [
    "contact_net=ba&contact_k=2", "contact_net=square", "contact_net=triangular", "contact_net=ws&contact_rewire=0.02",
    "contact_net=er&contact_k=2", "contact_net=er&contact_k=8", "contact_net=ba&contact_k=6",
    "contact_net=groups&contact_k=6",
]  # fmt: skip
MECHANISMS = DISEASE, MOVEMENT, NEWS, RESPONSE, VACCINES, ALARM


def random_link(seed):
    """Half of the main sliders stay where they are, and a third of the others go to an end."""
    chance = random.Random(seed)
    model = list(MODELS)[seed % len(MODELS)]
    link = f"model={model}&n={chance.choice([36, 144, 900])}&steps={chance.choice([5, 40, 150, 500])}&seed={seed}"
    link += f"&runs={chance.choice([4, 32])}&infected={chance.choice([0.001, 0.02, 0.3])}"
    link += f"&{chance.choice(CONTACTS)}" * (model != "mobility") + "&disease=sir" * (
        seed % 12 == 5 and model == "sandbox"
    )
    link += "&theories=paper" * (model != "mobility" and chance.random() < 0.15)
    for key, slider in MODELS[model].parameters.items():
        if isinstance(slider, Number) and slider.group in MECHANISMS and chance.random() < 0.5:
            value = chance.choice(slider.stops if chance.random() < 2 / 3 else [slider.stops[0], slider.stops[-1]])
            link += f"&{key}={slider.write(value)}"
    link += f"&coverage_by={chance.choice(list(COVERAGE_STRATEGIES))}" * ("coverage=" in link)
    try:
        open_link(link).checked()
    except InputError:
        return random_link(seed + 12_000)
    return link


class _Runs:
    def __init__(self, scenario, **changes):
        self.scenario = scenario = scenario.replace(**changes)
        engine, size = scenario.engine, scenario.engine.batch_size
        numbers = [range(first, min(first + size, scenario.runs)) for first in range(0, scenario.runs, size)]
        parts = [engine.simulate([(engine.setup, run) for run in batch]).series for batch in numbers]
        self.ill, self.aware = (np.concatenate([part[state] for part in parts]) for state in ("infected", "aware"))
        self.once = "recovered" in parts[0]
        self.struck = self.ill + (np.concatenate([part["recovered"] for part in parts]) if self.once else 0)
        self.sizes = self.struck[:, -1] if self.once else self.ill[:, scenario.steps // 2 + 1 :].mean(axis=1)
        self.first, self.last = self.ill[:, 0].mean(), self.struck[:, -1].mean()
        self.size, self.peak = self.sizes.mean(), self.ill.mean(axis=0).max()

    def holds_for_longer(self):
        """The same runs for four times the steps end at the same size."""
        later = _Runs(self.scenario, steps=4 * self.scenario.steps)
        if self.once:
            return later.size - self.size < 0.005
        # Among few people, a disease that has levelled off still dies out by chance in the end.
        alive = later.ill[:, -1] > 0
        change = (later.sizes - self.sizes)[alive]
        error = change.std(ddof=1) / np.sqrt(len(change)) if len(change) > 1 else 0.5 / np.sqrt(self.scenario.n)
        return not alive.any() or abs(change.mean()) < 0.02 + 4 * error


def _rounds_to(text, share):
    return abs(float(text) - 100 * share) <= 0.5001 * 10.0 ** -len(text.partition(".")[2])


def _title(title, own, careless):
    cut = re.match(r"(By|At) step ([\d,]+), ", title)
    ours, theirs = (each.last if cut or not each.last else each.size for each in (own, careless))
    if cut:
        yield "the last step", int(cut[2].replace(",", "")) == own.scenario.steps
    else:
        yield "the size is final", own.holds_for_longer()
        yield "the size with no care is final", careless.holds_for_longer()
    if size := re.search(rf"{NUMBER} (catch the disease|are ill)", title):
        yield "the size", _rounds_to(size[1], ours)
    elif title.startswith("Only the first cases"):
        yield "no further case", np.allclose(own.struck[:, -1], own.ill[:, 0])
    else:
        yield "it dies out", title.startswith("The disease dies out") and not own.ill[:, -1].any()
    if other := re.search(rf"If nobody took care, {NUMBER} would", title):
        yield "the size with no care", _rounds_to(other[1], theirs)
    elif peaks := re.search(rf"lowers the peak from {NUMBER} to {NUMBER}", title):
        yield "both peaks", _rounds_to(peaks[1], careless.peak) and _rounds_to(peaks[2], own.peak)
    elif title.endswith("Nobody takes care."):
        yield "care changes nothing", np.array_equal(own.ill, careless.ill)
    else:
        yield "with or without care", title.endswith("with or without care.") and abs(ours - theirs) < 0.01


def _remark(remark, message, own, careless):
    scenario, marks = own.scenario, message.get("marks")
    if unsettled := re.search(r"(It|With no care, it) has not settled", remark):
        runs = own if unsettled[1] == "It" else careless
        # Where the disease can stay, its size is the mean over the second half.
        since = -1 if runs.once else scenario.steps // 2
        yield "not settled", runs.ill[:, since:].any() and (runs.struck[:, since:] < 1).any()
    if theory := re.search(rf"The theory gives {NUMBER}", remark):
        yield "the theory is far", abs(float(theory[1]) / 100 - own.size) > 0.094
        yield "its threshold is an estimate", "≈" in words(message, ["numbers"]) or (marks["betaC"] or 2) > 1
    if died := re.search(r"misses the (\d+) of (\d+) runs that die out", remark):
        small, large = np.split(np.sort(own.sizes), [int(died[1])])
        yield "runs die out", small.max() < large.mean() / 3 and abs(large.mean() - float(theory[1]) / 100) < 0.056
    if "before the news is out" in remark:
        # The news alone, for long: a few ill who infect nobody keep the runs going, and the news with them.
        alone = _Runs(scenario, beta=0, mu=0, infected=0.0001, steps=5000, runs=4).aware[:, -1].mean()
        doubled = np.argmax(own.ill.mean(axis=0) >= 2 * own.first - 1e-9)
        warned = (own.aware - own.struck)[:, : doubled + 1].mean()
        yield "the ill double before the news is out", doubled > 0 and warned < 0.9 * alone
    if "although β is below" in remark:
        yield "spreads below the threshold", scenario.beta <= marks["betaC"] and own.size > min(0.015, 2 * own.first)
    if "although β is above" in remark:
        yield "few above the threshold", scenario.beta > marks["betaC"] and own.size - own.first * own.once < 0.13


def _slider(marks, own):
    """Words that stand without a question mark must not be the opposite of what the runs do."""
    if not marks or marks["doubtful"] or marks["betaC"] is None:
        return
    if own.scenario.beta < (marks["beforeNews"] or marks["betaC"]):
        yield "dies out", own.peak < 2 * own.first + 0.05
    elif own.scenario.beta > marks["betaC"]:
        yield "spreads", own.ill[:, -1].any() or own.size > own.first * own.once


def statements(link):
    """Each statement of the page for this link, and whether it is true."""
    opened = open_link(link).checked()
    message, own = painted(opened), _Runs(opened.scenario)
    careless = _Runs(opened.scenario, **opened.scenario.model.no_awareness)
    peak = re.match(rf"{NUMBER} ill at the peak", words(message, ["numbers"]))
    return [
        ("the peak", _rounds_to(peak[1], own.peak)),
        *_title(words(message, ["summary"]), own, careless),
        *_remark(words(message, ["remark"]), message, own, careless),
        *_slider(message.get("marks"), own),
    ]
