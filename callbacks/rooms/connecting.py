"""How a class builds its own network: each person's number, the links between them, and the layers that result."""

import math
import random
import secrets
from collections import Counter

from callbacks.rooms.state import Layer, Network, Room
from sim.base.errors import InputError
from sim.networks.labelled import LabelledLayer

LAYERS: tuple[Layer, Layer] = "contact", "info"
MOST_LINKS, SIMULATED = 12, 24
# One wrong digit, or two swapped ones that are at most a place apart, never turn a multiple of 13 into another.
_NUMBERS = range(104, 1000, 13), range(1001, 10_000, 13)
_luck = secrets.SystemRandom()


def network_at(room: Room, *stages: str) -> Network:
    """At any stage, if none is given."""
    if not room.network or (stages and room.network.stage not in stages):
        raise InputError("The class is no longer at that part of its network.")
    return room.network


def _give_number(network: Network, member: str) -> None:
    taken = set(network.numbers.values())
    free = next(filter(None, ([each for each in numbers if each not in taken] for numbers in _NUMBERS)), None)
    # Beyond them all, a student watches like a late joiner.
    if free and member not in network.numbers:
        network.numbers[member] = _luck.choice(free)


def begin(room: Room, afresh: bool) -> None:
    if afresh or not room.network:
        room.network = Network(links={layer: set() for layer in LAYERS})
        for member in room.students:
            _give_number(room.network, member)
    room.at_network, room.is_free = True, False
    room.call()


def welcome(room: Room, member: str) -> None:
    if room.network and room.network.stage == "connecting" and room.roles[member] == "student":
        _give_number(room.network, member)


def withdraw(room: Room, member: str) -> None:
    """Whoever leaves before the network is closed takes their links along. Afterwards their person stays."""
    if (network := room.network) and network.stage == "connecting" and (number := network.numbers.pop(member, None)):
        network.links = {
            layer: {pair for pair in pairs if number not in pair} for layer, pairs in network.links.items()
        }


def neighbours(network: Network, layer: Layer, number: int) -> list[int]:
    return sorted(a + b - number for a, b in network.links[layer] if number in (a, b))


def degrees(network: Network, layer: Layer) -> Counter[int]:
    return Counter(number for pair in network.links[layer] for number in pair)


def _pair(a: int, b: int) -> tuple[int, int]:
    return min(a, b), max(a, b)


def set_link(room: Room, member: str, layer: Layer, other: int, is_linked: bool) -> list[str]:
    """One side's word is enough, to make a link and to remove it."""
    if not room.network or room.network.stage != "connecting" or member not in room.network.numbers:
        raise InputError("The network is closed, so its links can no longer change.")
    network = room.network
    own, owners = network.numbers[member], [each for each, number in network.numbers.items() if number == other]
    if not is_linked:
        network.links[layer].discard(_pair(own, other))
    elif other == own:
        raise InputError(f"{own} is your own number.")
    elif not owners:
        raise InputError(f"Nobody here has the number {other}.")
    elif _pair(own, other) not in network.links[layer] and degrees(network, layer)[own] >= MOST_LINKS:
        raise InputError(f"You have {MOST_LINKS} of these links, which is the limit. Remove one first.")
    else:
        network.links[layer].add(_pair(own, other))
    return [member, *owners]


def simulate_students(room: Room) -> None:
    """They sit in rows, and each swaps numbers with one other. Real students without links are seated among them."""
    network = network_at(room, "connecting")
    if network.simulated:
        return
    seated = degrees(network, "contact")
    network.simulated = {f"simulated {place}" for place in range(SIMULATED)}
    for member in sorted(network.simulated):
        _give_number(network, member)
    people = [number for number in network.numbers.values() if number not in seated]
    random.shuffle(people)
    row = math.isqrt(len(people)) + 2
    for place, number in enumerate(people):
        beside = people[place + 1 : place + 2] * bool((place + 1) % row)
        behind = people[place + row : place + row + 1] * (place % 2 == 0)
        network.links["contact"] |= {_pair(number, other) for other in beside + behind}
        network.links["info"].add(_pair(number, random.choice([other for other in people if other != number])))


def label_of(person: int) -> str:
    """Labels sort as their people do."""
    return f"P{person + 1:03}"


def layers_of(network: Network) -> tuple[list[int], dict[Layer, LabelledLayer]]:
    """Under fresh labels, which say nothing of the numbers. Also gives the numbers in the order of those labels."""
    if len(network.numbers) < 2:
        raise InputError("A network needs two people. To rehearse alone, add simulated students.")
    order = _luck.sample(list(network.numbers.values()), len(network.numbers))
    place = {number: index for index, number in enumerate(order)}
    labels = list(map(label_of, range(len(order))))
    pairs = {layer: [(place[a], place[b]) for a, b in network.links[layer]] for layer in LAYERS}
    return order, {layer: LabelledLayer.build(labels, pairs[layer]) for layer in LAYERS}
