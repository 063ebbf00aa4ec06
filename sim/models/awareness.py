"""The mechanisms of engine 1, from which its four models are put together."""

from sim.base.parameter import DISEASE, NEWS, RESPONSE, VACCINES, Choice, Number, Parameter
from sim.engines.awareness.pairs.edges import MAX_EDGES, MAX_TRIANGLES
from sim.engines.engine import Engine
from sim.models import common
from sim.models.model import Arrow

NO_NEWS = {"lambda": 0, "delta": 1}

OMEGA_STRATEGIES = {
    "random": "Anybody",
    "degree_high": "Most friends",
    "degree_low": "Fewest friends",
    "betweenness_high": "Top go-betweens",
    "betweenness_low": "Least go-betweens",
    "clustering_high": "In tight circles",
    "clustering_low": "In loose circles",
}
COVERAGE_STRATEGIES = OMEGA_STRATEGIES | {
    "degree_high": "Most contacts",
    "degree_low": "Fewest contacts",
    "acquaintance": "A random person's contact",
}
COVERAGE = (
    Number(
        key="coverage", name="Share vaccinated", default=0, group=VACCINES,
        help="These people are immune from the start. They still hear and tell the news.",
    ),
    Choice(
        key="coverage_by", name="Who is vaccinated", default="random", group=VACCINES,
        options=COVERAGE_STRATEGIES, acts=lambda values: values["coverage"] > 0,
        help="People picked at random, by their place among contacts, or by asking random people to name a contact.",
    ),
)  # fmt: skip


def rates(beta: float, mu: float, lambda_: float, delta: float, gamma: float, least_beta: float) -> list[Parameter]:
    return [
        common.beta(beta, least_beta),
        Number(
            key="mu", name="Chance to recover", symbol="μ", default=mu, group=DISEASE, log=True, span=(0.01, 1),
            help="The chance in each step that an ill person recovers.",
        ),
        Number(
            key="lambda", name="Chance to tell a friend", symbol="λ", default=lambda_, group=NEWS, log=True,
            span=(0.001, 1), help="The chance in each step that one aware friend makes a person aware.",
        ),
        Number(
            key="delta", name="Chance to forget", symbol="δ", default=delta, group=NEWS, log=True, span=(0.01, 1),
            help="The chance in each step that an aware person stops caring.",
        ),
        Number(
            key="gamma", name="Risk left when aware", symbol="γ", default=gamma, group=RESPONSE,
            help="An aware person's risk, as a share of the usual: 0 is full protection, 1 is none.",
        ),
    ]  # fmt: skip


def ignoring(share: float) -> list[Parameter]:
    return [
        Number(
            key="omega", name="Share who ignore the news", symbol="Ω", default=share, group=RESPONSE,
            help="These people never take care and pass no news on, even when ill.",
        ),
        Choice(
            key="omega_by", name="Who ignores it", default="random", group=RESPONSE, options=OMEGA_STRATEGIES,
            help="People picked at random, or by their degree, betweenness or clustering among friends.",
        ),
    ]  # fmt: skip


def careful_hubs(strength: float) -> Number:
    return Number(
        key="alpha", name="Extra care by hubs", symbol="α", default=strength, group=RESPONSE,
        high=10, span=(0, 5), help="An aware person with k contacts divides their risk by k to the power α.",
    )  # fmt: skip


def confirming(care: float) -> list[Parameter]:
    circles = ("a", "friends"), ("b", "contacts")
    belief: list[Parameter] = [
        Number(
            key=f"theta_{layer}", name=f"Convinced by ill {circle}", symbol=f"θ_{layer.upper()}", default=0,
            group=NEWS, high=10, span=(0, 1),
            help=f"How much more readily a person believes the news when their {circle} are ill.",
        )
        for layer, circle in circles
    ]  # fmt: skip
    return belief + [
        Number(
            key=f"alpha_{layer}", name=f"Care copied from {circle}", symbol=f"α_{layer.upper()}", default=care,
            group=RESPONSE, help=f"How much more care an aware person takes when their {circle} are aware too.",
        )
        for layer, circle in circles
    ]  # fmt: skip


def more_outcomes(engine: Engine) -> tuple[str, ...]:
    if engine.dies_out:
        return ("final_aware",)
    neighbours = "aware_friends", "aware_contacts", "infected_friends", "infected_contacts"
    return ("steady_aware", *neighbours, "mean_lambda", "mean_gamma")


NEWS_ARROWS: tuple[Arrow, ...] = (("unaware", "aware", "hears λ, or falls ill"), ("aware", "unaware", "forgets δ"))
SIS_ARROWS: tuple[Arrow, ...] = (("susceptible", "infected", "catches it β"), ("infected", "susceptible", "recovers μ"))
SIR_ARROWS: tuple[Arrow, ...] = (SIS_ARROWS[0], ("infected", "recovered", "recovers μ"))

NEWS_RULE = (
    "In each step, every aware friend makes a person aware with chance λ, and an aware person forgets with chance δ."
)
KNOWING_RULE = "Whoever is ill knows it, and is aware. At the start, nobody else is."
SYMBOLS = (
    "a_ij is 1 if persons i and j are friends, and b_ij is 1 if they are contacts; otherwise both are 0. p_j is the "
    "chance that j is aware (raised A) or ill (raised I), and U means unaware. Π multiplies over all people j."
)
HEARING = "The chance that person i hears nothing", r"r_i = \prod_j \left(1 - a_{ij}\, p_j^A \lambda_i\right)"
ESCAPING = (
    "The chance of escaping infection, when unaware and when aware",
    r"q_i^U = \prod_j \left(1 - b_{ij}\, p_j^I \beta\right) \qquad "
    r"q_i^A = \prod_j \left(1 - b_{ij}\, p_j^I \gamma_i \beta\right)",
)
THRESHOLD = (
    "The paper's threshold, from the largest eigenvalue of the contacts weighted by awareness",
    r"\beta_c = \frac{\mu}{\Lambda_{\max}(H)} \qquad h_{ij} = \left[1 - (1 - \gamma_i)\, p_i^A\right] b_{ij}",
)
CONFIRMED_NEWS = (
    "Belief grows with the shares ω of ill friends and contacts",
    r"\lambda_i = \lambda\, (1 + \theta_A \omega_i^A)(1 + \theta_B \omega_i^B)",
)
MMCA_GAP = (
    "The paper's theory (MMCA, the microscopic Markov chain approach) follows each person's chance of being in each "
    "state, and treats neighbours as independent."
)
REFINED = (
    "The refined theory (a pair approximation) follows the two ends of each contact together. So it knows that an "
    "infection cannot go straight back to somebody who is still ill or immune, and that ill people who share a "
    "contact compete for them. It has no fitted constant. It still misses loops of more than three people, and the "
    "luck of a few first cases. It also spreads news too easily where that barely survives."
)
TOO_LARGE = (
    f"The refined theory stops at {MAX_EDGES:,} contacts or {MAX_TRIANGLES:,} triangles of contacts, so here there "
    "is only the paper's theory."
)
