"""All that is kept of a room. A browser is known by a hash of its cookie, and by nothing else."""

from typing import Literal

from msgspec import Struct

Role = Literal["teacher", "screen", "student"]
Layer = Literal["contact", "info"]
# A step, and the person from whom it came then. Nobody is a number below 0.
Event = tuple[int, int]


class Question(Struct):
    """A lesson's question. Each round has every voter's answer."""

    title: str
    answers: list[str]
    right: int
    rounds: list[dict[str, int]]
    stage: Literal["open", "shown", "answered"] = "open"
    # The lesson's options that the teacher has tried in this round.
    tried: list[int] = []


class HandedIn(Struct):
    people: list[int]
    score: float


class Competition(Struct):
    """Each student's best attempt at a challenge."""

    attempts: dict[str, HandedIn] = {}
    stage: Literal["open", "shown", "rivals"] = "open"
    # How often the teacher has asked for the best pick to be played.
    showings: int = 0

    @property
    def best(self) -> list[int]:
        return max(self.attempts.values(), key=lambda each: each.score).people if self.attempts else []


class Story(Struct):
    """One outbreak, person by person."""

    # To the network's link.
    changes: dict[str, str]
    steps: int
    heard: list[Event | None]
    caught: list[Event | None]
    recovered: list[int | None]


class Network(Struct):
    """The class as a network. People are in the order of the layers' fresh labels once it is closed."""

    stage: Literal["connecting", "closed", "outbreak", "chances", "vaccines", "scored"] = "connecting"
    # Each person's number, which only they and their neighbours see.
    numbers: dict[str, int] = {}
    simulated: set[str] = set()
    links: dict[Layer, set[tuple[int, int]]] = {}
    # Of the closed network: the numbers in the order of its people, the scenario, and the digests of its layers.
    order: list[int] = []
    link: str = ""
    digests: list[str] = []
    # The same outbreak without care and with it, which of them is on show, and how far.
    stories: list[Story] = []
    with_care: bool = False
    frame: int = 0
    outbreak: int = 0
    chances: list[float] = []
    # The number for which each person would spend a vaccine, and the scores of the room's pick and of the rivals.
    ballots: dict[str, int] = {}
    vaccinated: list[int] = []
    scores: dict[str, float] = {}


class Room(Struct):
    code: str
    started: float
    roles: dict[str, Role]
    # Students who have left. What they have handed in still counts.
    gone: set[str] = set()
    # Grows with every change, so that a browser can tell a late answer from a new one.
    revision: int = 0
    # Where the room is. `step` grows whenever its pages have to open that anew.
    link: str = ""
    step: int = 0
    # The tab that led there, and the number of its request.
    led_by: tuple[str, int] = ("", 0)
    is_free: bool = False
    lesson: str = ""
    challenge: str = ""
    questions: dict[str, Question] = {}
    contests: dict[str, Competition] = {}
    network: Network | None = None
    at_network: bool = False

    @property
    def students(self) -> list[str]:
        return [member for member, role in self.roles.items() if role == "student" and member not in self.gone]

    @property
    def question(self) -> Question | None:
        return None if self.at_network else self.questions.get(self.lesson)

    @property
    def contest(self) -> Competition | None:
        return None if self.at_network else self.contests.get(self.challenge)

    def call(self) -> None:
        """Has every page that follows open the room's place."""
        self.step, self.led_by = self.step + 1, ("", 0)
