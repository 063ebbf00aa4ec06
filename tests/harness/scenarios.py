"""Seeded scenarios from all over the sliders."""

import numpy as np

from sim.base.errors import InputError
from sim.base.parameter import RUNS, Choice, Number
from sim.models.record import ScenarioRecord

AWARENESS_MODELS = "omega", "response", "confirmation", "sandbox"


def drawn(model, seed, **fixed):
    """Each menu has any of its options. Each slider stays at its default or, with even odds, goes to any stop."""
    rng = np.random.default_rng(seed)
    while True:
        changes = {"seed": seed, "network_seed": seed}
        for key, p in ScenarioRecord.of(model).model.parameters.items():
            if isinstance(p, Choice) and p.group != RUNS:
                changes[key] = rng.choice(list(p.options))
            elif isinstance(p, Number) and p.slider and p.group != RUNS and rng.random() < 0.5:
                changes[key] = rng.choice(p.stops)
        try:
            return ScenarioRecord.of(model, **changes | fixed)
        except InputError:
            continue
