"""What a class does with its closed network: an outbreak step by step, everybody's chance, and a vote on vaccines."""

from collections import Counter
from statistics import fmean

import networkx as nx

from callbacks.rooms.connecting import degrees, neighbours, network_at
from callbacks.rooms.state import Event, Network, Room, Story
from layouts.text import percent
from sim.base.errors import InputError
from sim.experiments.classroom import OUTBREAKS

STAGES = "outbreak", "chances", "vaccines", "scored"


def last_frame(network: Network) -> int:
    return max(story.steps for story in network.stories)


def show_frame(room: Room, frame: int, with_care: bool) -> None:
    network = network_at(room, *STAGES)
    if (network.stage, network.with_care) != ("outbreak", with_care):
        room.call()
    network.stage, network.with_care, network.frame = "outbreak", with_care, max(0, min(frame, last_frame(network)))


def go_to(room: Room, stage: str) -> None:
    network = network_at(room, *STAGES)
    network.stage = "chances" if stage == "chances" else "vaccines"
    if stage == "vaccines":
        contacts, numbers = degrees(network, "contact"), network.numbers
        # A simulated student votes for the best connected of those whom they could.
        network.ballots |= {
            each: max(candidates(network, numbers[each]), key=contacts.__getitem__) for each in network.simulated
        }
    room.call()


def spared(network: Network) -> list[int]:
    """Those who had caught it by this step without care, and with care have not."""
    without, with_care = ([bool(event and event[0] <= network.frame) for event in s.caught] for s in network.stories)
    return [person for person, was_ill in enumerate(without) if was_ill and not with_care[person]]


def name_of(network: Network, number: int) -> str:
    is_simulated = any(network.numbers[member] == number for member in network.simulated)
    return f"{number}{' (simulated)' * is_simulated}"


def _state(story: Story, person: int, frame: int) -> str:
    heard, caught, recovered = story.heard[person], story.caught[person], story.recovered[person]
    if caught and caught[0] <= frame:
        return "recovered" if recovered is not None and recovered <= frame else "infected"
    return "aware" if heard and heard[0] <= frame else "susceptible"


def story_of(network: Network, number: int) -> tuple[str, list[str]]:
    """A person's state at the step on show, and what has happened to them so far."""
    person, frame, story = network.order.index(number), network.frame, network.stories[network.with_care]
    heard, caught, recovered = story.heard[person], story.caught[person], story.recovered[person]
    events: list[tuple[float, str]] = []

    def source(event: Event) -> str:
        return name_of(network, network.order[event[1]])

    if heard and heard[1] >= 0:
        care = " You take care from then on." * network.with_care
        events.append((heard[0], f"Step {heard[0]}: you hear the news from {source(heard)}.{care}"))
    if caught:
        first = caught[1] < 0
        words = "You are the first case." if first else f"Step {caught[0]}: you fall ill, from {source(caught)}."
        events.append((caught[0], words))
    if recovered is not None:
        events.append((recovered, f"Step {recovered}: you recover."))
    if network.with_care and person in spared(network) and (otherwise := network.stories[0].caught[person]):
        why = "You were warned in time" if heard and heard[0] <= otherwise[0] else "The care of others has spared you"
        events.append((otherwise[0], f"{why}: without care, you fell ill in step {otherwise[0]}."))
    lines = [line for step, line in sorted(events, key=lambda event: event[0]) if step <= frame]
    return _state(story, person, frame), lines or ["Nothing has reached you yet."]


def chance_of(network: Network, number: int) -> list[str]:
    """A person's chance beside the class's, and the facts of their place that bear on it."""
    own, mean, count = network.chances[network.order.index(number)], fmean(network.chances), len(network.order)
    contacts = len(neighbours(network, "contact", number))
    lines = [f"You fall ill in {percent(own)} of {OUTBREAKS} outbreaks. The class average is {percent(mean)}."]
    if not contacts:
        return [*lines, "You sit next to nobody, so you fall ill only as the first case."]
    graph = nx.Graph(list(network.links["contact"]))
    near = nx.single_source_shortest_path_length(graph, number)
    lines.append(
        f"Each neighbour is a way in. You have {contacts}, against {2 * graph.number_of_edges() / count:.1f} on "
        f"average, and {sum(0 < steps <= 2 for steps in near.values())} within two seats."
    )
    if len(near) < count:
        lines.append(f"Only {len(near) - 1} of the other {count - 1} can reach you through a chain of seats.")
    return lines


def vaccine_count(network: Network) -> int:
    return max(1, min(5, len(network.order) // 6))


def candidates(network: Network, number: int) -> list[int]:
    """A phone knows only its own number and its neighbours'."""
    return list(dict.fromkeys([number, *neighbours(network, "contact", number), *neighbours(network, "info", number)]))


def vote(room: Room, member: str, number: int) -> list[str]:
    network = network_at(room, "vaccines")
    if member not in network.numbers or number not in candidates(network, network.numbers[member]):
        raise InputError("You can vote for yourself, or for somebody to whom you are linked.")
    network.ballots[member] = number
    return [member]


def elected(network: Network) -> list[int]:
    """The people with most votes. A tie is settled by the order of the labels, which was drawn by lot."""
    if not network.ballots:
        raise InputError("Nobody has voted yet.")
    votes = Counter(network.order.index(number) for number in network.ballots.values())
    return sorted(sorted(range(len(network.order)), key=lambda person: -votes[person])[: vaccine_count(network)])
