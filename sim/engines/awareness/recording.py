"""One run, person by person, with who told and infected whom."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.batch import Batch
from sim.engines.awareness.layout import caution, ignorers
from sim.engines.awareness.rules import belief, copied_care, unheard
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Recording
from sim.engines.tracing import Flags, trace
from sim.networks.multiplex import build


def _odds(
    setup: AwarenessSetup, aware: Flags, ill: Flags, ill_shares: NDArray, step: int, falls: Flags
) -> NDArray[np.float64]:
    """Hearing lowers the risk, so falling ill is evidence of not having heard."""
    layers, now = build(setup.network), np.column_stack([aware[step], ill[step]]).astype(float)
    (aware_friends, ill_friends), (aware_contacts, ill_contacts) = (
        layer.neighbour_mean(now).T for layer in (layers.info, layers.contact)
    )
    rate = np.minimum(setup.lambda_ * belief(setup.theta_a, ill_friends, setup.theta_b, ill_contacts), 1)
    untold = (1 - rate) ** (aware_friends * layers.info.degrees).round()
    degrees = layers.contact.degrees
    care = caution(setup, degrees) * copied_care(setup.alpha_a, aware_friends, setup.alpha_b, aware_contacts)
    careful, careless = (1 - (1 - setup.beta * share) ** (ill_contacts * degrees).round() for share in (care, 1))
    if_heard, silence = np.where(falls, careful, 1), unheard(setup.media_at(step, ill_shares), untold)
    return np.array([(1 - untold) * if_heard, (untold - silence) * if_heard, silence * careless * falls])


def record(setup: AwarenessSetup) -> Recording:
    batch = Batch([(setup, 0)])
    frames = []
    for step in range(setup.steps + 1):
        if step:
            batch.advance(1)
        frames.append(batch.flags(slice(1))[:3, :, 0])
        if setup.immunity and not frames[-1][1].any():
            break
    aware, ill, recovered = np.array(frames)[..., batch.layout.row].transpose(1, 0, 2)
    states = (
        "susceptible",
        "infected",
        *["recovered"] * setup.immunity,
        *["vaccinated"] * bool(setup.vaccinated_count),
    )
    health = (ill + 2 * recovered).astype(np.uint8)
    health[:, setup.vaccinated] = len(states) - 1
    layers = build(setup.network)
    friends, contacts = layers.info.links(), layers.contact.links()
    odds = partial(_odds, setup, aware, ill, ill.mean(axis=1))
    passings = trace(aware, ~aware, ill, friends, lambda _: contacts, odds, setup.seed)
    return Recording(aware.astype(np.uint8), health, ("unaware", "aware"), states, passings, ignorers(setup))
