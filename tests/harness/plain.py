"""The three engines written out plainly, rule by rule, for the compiled ones to be held against.

Each returns one run: a share of the population for every state and step. Nothing here shares code with a kernel.
"""

import math
import random

import numpy as np

# Every mechanism of the awareness engine at once.
EVERYTHING = {
    "beta": 0.5, "mu": 0.3, "lambda": 0.45, "delta": 0.35, "gamma": 0.8, "media": 0.1, "alpha": 0.5,
    "theta_a": 1, "theta_b": 0.7, "alpha_a": 0.6, "alpha_b": 0.4, "omega": 0.25,
}  # fmt: skip


def neighbour_lists(graph):
    return [graph.neighbours[graph.start[i] : graph.start[i + 1]].tolist() for i in range(graph.n)]


def _share(members, neighbours):
    return sum(j in members for j in neighbours) / len(neighbours) if neighbours else 0


def _first_cases(s, rng, vaccinated=()):
    return set(rng.sample([i for i in range(s.n) if i not in vaccinated], max(1, round(s.infected * s.n))))


def _stack(rows, steps, n):
    rows = rows + rows[-1:] * (steps + 1 - len(rows))
    return {state: np.array([row[state] for row in rows]) / n for state in rows[0]}


def awareness_chances(s, friends, contacts, aware, infected):
    """One person's chance of being aware after rule 1, and of infection if then unaware or aware."""
    rate = s["lambda"] * (1 + s.get("theta_a", 0) * _share(infected, friends))
    rate = min(1, rate * (1 + s.get("theta_b", 0) * _share(infected, contacts)))
    hears = 1 - (1 - rate) ** sum(j in aware for j in friends)
    care = s.gamma * max(len(contacts), 1) ** -s.get("alpha", 0)
    care *= (1 - s.get("alpha_a", 0) * _share(aware, friends)) * (1 - s.get("alpha_b", 0) * _share(aware, contacts))
    ill_contacts = sum(j in infected for j in contacts)
    return hears, [1 - (1 - b) ** ill_contacts for b in (s.beta, care * s.beta)]


def awareness(s, friends, contacts, ignorers, rng: random.Random, vaccinated=frozenset()):
    infected, recovered, sir = _first_cases(s, rng, vaccinated), set(), s.get("disease") == "sir"
    aware, rows = infected - ignorers, []
    while True:
        rows.append({"aware": len(aware), "infected": len(infected)} | ({"recovered": len(recovered)} if sir else {}))
        if len(rows) > s.steps or (sir and not infected):
            return _stack(rows, s.steps, s.n)
        delay = s.get("alarm_delay", 0)
        reported = rows[-1 - delay]["infected"] / s.n if delay < len(rows) else 0
        media = min(1, s.get("media", 0) + s.get("alarm", 0) * reported)
        next_aware, next_infected = set(), set()
        for i in range(s.n):
            hears, risk = awareness_chances(s, friends[i], contacts[i], aware, infected)
            knows = rng.random() >= s.delta if i in aware else rng.random() < hears
            knows = (knows or rng.random() < media) and i not in ignorers
            if i in infected:
                if rng.random() >= s.mu:
                    next_infected.add(i)
                elif sir:
                    recovered.add(i)
            elif i not in recovered and i not in vaccinated and rng.random() < risk[knows]:
                next_infected.add(i)
            if knows:
                next_aware.add(i)
        aware, infected = (next_aware | next_infected) - ignorers, next_infected


def distances(places, side):
    gaps = np.abs(places[:, None] - places[None])
    return np.hypot(*np.minimum(gaps, side - gaps).T)


def mobility(s, friends, rng: random.Random):
    side = math.sqrt(s.n / s.density)
    places = np.array([[rng.uniform(0, side), rng.uniform(0, side)] for _ in range(s.n)])
    ill_for = dict.fromkeys(_first_cases(s, rng), 0)
    aware, silent, recovered, vaccinated, radius, rows = set(ill_for), set(), set(), set(), [s.radius] * s.n, []
    while True:
        states = {
            "aware": aware,
            "silent": silent,
            "infected": ill_for,
            "recovered": recovered,
            "vaccinated": vaccinated,
        }
        rows.append({state: len(members) for state, members in states.items()})
        if len(rows) > s.steps or not (aware or ill_for):
            return _stack(rows, s.steps, s.n)
        apart, heard, caught = distances(places, side), set(), set()
        for i in range(s.n):
            if i not in aware and i not in silent and any(rng.random() < s["lambda"] for j in friends[i] if j in aware):
                heard.add(i)
            healthy = i not in ill_for and i not in recovered and i not in vaccinated
            if healthy and any(rng.random() < s.beta for j in ill_for if apart[i, j] <= radius[i]):
                caught.add(i)
            elif healthy and i in heard:
                if rng.random() < s.vaccinate:
                    vaccinated.add(i)
                if rng.random() < s.shrink:
                    radius[i] = s.radius_small
        silent |= {i for i in aware if rng.random() < s.delta}
        aware = (aware | heard | caught) - silent
        recovered |= {i for i, steps in ill_for.items() if steps + 1 == s.tau}
        ill_for = {i: steps + 1 for i, steps in ill_for.items() if i not in recovered} | dict.fromkeys(caught, 0)
        for i in range(s.n):
            jumps, angle = rng.random() < s.jump, rng.uniform(-math.pi, math.pi)
            length = s.speed / 0.03 if jumps else s.speed
            places[i] = (places[i] + [length * math.cos(angle), length * math.sin(angle)]) % side
            if jumps and s.jump_to == "anywhere":
                places[i] = rng.uniform(0, side), rng.uniform(0, side)


def adoption(s, friends, contacts, rng: random.Random):
    health, aware = ["susceptible"] * s.n, _first_cases(s, rng)
    for i in aware:
        health[i] = "infected"
    senders, sent, rows = set(aware), set(), []
    while True:
        rows.append({state: health.count(state) for state in ("infected", "recovered", "vaccinated", "precautioned")})
        rows[-1]["aware"] = len(aware)
        if len(rows) > s.steps or not (rows[-1]["infected"] or (s.information and senders - sent)):
            return _stack(rows, s.steps, s.n)
        for _ in range(s.n):
            i = rng.randrange(s.n)
            was_ill = health[i] == "infected"
            if contacts[i]:
                j = rng.choice(contacts[i])
                for source, target in (i, j), (j, i):
                    risk = {"susceptible": s.beta, "precautioned": s.beta * s.contact_share}.get(health[target], 0)
                    if health[source] == "infected" and rng.random() < risk:
                        health[target] = "infected"
                        aware.add(target)
                        senders.add(target)
            if was_ill and rng.random() < s.mu:
                health[i] = "recovered"
            if s.information and i in senders and i not in sent:
                sent.add(i)
                for j in friends[i]:
                    if j not in aware and (
                        rng.random() < s.innovation or rng.random() < s.imitation * _share(aware, friends[j])
                    ):
                        aware.add(j)
                        health[j] = "vaccinated" if rng.random() < s.vaccinate else "precautioned"
                        if s.relay:
                            senders.add(j)


def sfc32(a, b, c, counter, count):
    outputs, wrap = [], 2**32
    for _ in range(count):
        outputs.append((a + b + counter) % wrap)
        a, b, c, counter = b ^ b >> 9, 9 * c % wrap, (c * 2**21 % wrap + c // 2**11 + outputs[-1]) % wrap, counter + 1
    return outputs


def generations(contacts, beta, mu, immunity, last, rng: random.Random):
    """The cases in generations 0 to `last` of an outbreak from one random first case, with nobody taking care."""
    ill, removed, sizes = {rng.randrange(len(contacts)): 0}, set(), [1] + [0] * last

    def open_to(i):
        return [j for j in contacts[i] if j not in ill and j not in removed]

    while any(own < last and (open_to(i) or (mu and not immunity)) for i, own in ill.items()):
        sources = {}
        for i, own in ill.items():
            # Going a little past the last generation keeps its rivals, and the outbreak small.
            for j in open_to(i) if own <= last else ():
                if rng.random() < beta:
                    sources.setdefault(j, []).append(own)
        caught = {j: rng.choice(owns) + 1 for j, owns in sources.items()}
        for own in caught.values():
            if own <= last:
                sizes[own] += 1
        recovered = {i for i in ill if rng.random() < mu}
        removed |= recovered if immunity else set()
        ill = {i: own for i, own in ill.items() if i not in recovered} | caught
    return sizes
