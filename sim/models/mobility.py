"""Xia, Song, Jing, Song and Zhang: people on the move."""

from sim.base.parameter import DISEASE, MOVEMENT, NEWS, RESPONSE, Choice, Number
from sim.engines.mobility.engine import MobilityEngine
from sim.models import common, layers
from sim.models.model import Explanation, Model

PARAMETERS = (
    common.beta(0.1, 0.005, symbol="β_B"),
    Number(
        key="tau", name="Length of the illness", symbol="τ", default=15, group=DISEASE, whole=True, low=1, high=200,
        span=(1, 40), help="The number of steps for which a person stays ill.",
    ),
    Number(
        key="jump", name="Chance of a long trip", symbol="p_jump", default=0, group=MOVEMENT, log=True,
        span=(0.001, 1), help="The chance in each step that a person jumps instead of walking.",
    ),
    Choice(
        key="jump_to", name="A trip leads", default="stride", group=MOVEMENT,
        options={"stride": "33 steps away", "anywhere": "Anywhere"},
        help="The paper's equations move a traveller 1/0.03 steps; its text speaks of a jump to anywhere.",
    ),
    Number(
        key="speed", name="Walking speed", symbol="v", default=0.03, group=MOVEMENT, high=10, log=True,
        span=(0.003, 3), help="How far a person walks in one step.",
    ),
    Number(
        key="radius", name="Contact radius", symbol="r", default=1, group=MOVEMENT, low=0.01, high=10,
        span=(0.2, 3), help="A person can catch the disease from anybody within this distance.",
    ),
    Number(
        key="density", name="Crowding", symbol="ρ", default=1, group=MOVEMENT, low=0.01, high=10, log=True,
        span=(0.1, 5), help="People per unit of area.",
    ),
    Number(
        key="lambda", name="Chance to tell a friend", symbol="β_A", default=0.1, group=NEWS, log=True,
        span=(0.01, 1), help="The chance in each step that an aware person tells one friend.",
    ),
    Number(
        key="delta", name="Chance to fall silent", symbol="μ_A", default=0.5, group=NEWS, span=(0.05, 1),
        help="The chance in each step that an aware person stops passing the news on, for good.",
    ),
    Number(
        key="vaccinate", name="Share who vaccinate", symbol="γ_1", default=0.1, group=RESPONSE,
        help="The chance that a healthy person is vaccinated on first hearing the news.",
    ),
    Number(
        key="shrink", name="Share who keep away", symbol="γ_2", default=0, group=RESPONSE,
        help="The chance that a healthy person shrinks their contact radius on first hearing the news.",
    ),
    Number(
        key="radius_small", name="Radius when keeping away", default=0.5, group=RESPONSE, high=10, span=(0, 1),
        help="The contact radius of those who keep away.",
    ),
)  # fmt: skip

MODEL = Model(
    key="mobility",
    title="People on the move",
    question="Can vaccines and distancing keep up with a disease that travels?",
    engine=MobilityEngine,
    declared=(
        *PARAMETERS,
        *layers.networks(1_000, info=("ba", 6), contact=None),
        *common.runs(steps=300, infected=0.02),
    ),
    no_awareness={"vaccinate": 0, "shrink": 0},
    no_news={"lambda": 0, "delta": 1},
    first_axis="jump",
    threshold_axis="radius",
    more_outcomes=lambda engine: ("final_informed", "final_vaccinated", "contact_degree", "path_length"),
    suggestion=(
        "a little travel, and more who keep away",
        "beta=0.06&jump=0.02&speed=0.1&delta=0.4&vaccinate=0.15&shrink=0.4",
    ),
    explanation=Explanation(
        arrows=(
            ("unaware", "aware", "hears β_A, or falls ill"),
            ("aware", "silent", "tires of it μ_A"),
            ("susceptible", "infected", "catches it β_B"),
            ("infected", "recovered", "after τ steps"),
            ("susceptible", "vaccinated", "on hearing γ_1"),
        ),
        rules=(
            "In each step, an aware person tells each unaware friend with chance β_A, and falls silent for good "
            "with chance μ_A.",
            "Every ill person within somebody's contact radius infects them with chance β_B. The illness lasts "
            "exactly τ steps. Whoever falls ill hears the news.",
            "A healthy person who hears it from a friend decides once: to be vaccinated with chance γ_1, and to "
            "shrink their radius for good with chance γ_2.",
            "Everybody walks one step in a random direction, or takes a long trip. Leaving the square on one "
            "side, they come back on the other.",
        ),
        equations=(
            (
                "The chances of hearing the news, and of catching the disease from those now near",
                r"f_i = 1 - \prod_j \left(1 - \beta_A a_{ij}\, p_j^{IA}\right) \qquad "
                r"g_i = 1 - \prod_j \left(1 - \beta_B b_{ij}(t)\, p_j^{IB}\right)",
            ),
            (
                "The chance of still being susceptible, and of being ill",
                r"p_i^{SB} \to p_i^{SB} (1 - g_i)(1 - \gamma_1 p_i^{SA} f_i) \qquad "
                r"p_i^{IB} \to p_i^{SB} g_i + (1 - 1/\tau)\, p_i^{IB}",
            ),
            ("The threshold if everybody mixed fast", r"\beta_c = \frac{1}{\tau \pi r^2 \rho}"),
        ),
        symbols=(
            "a_ij is 1 if persons i and j are friends, and b_ij(t) is 1 if they are near each other in step t; "
            "otherwise both are 0. p_j is the chance that j is unaware (SA), passing the news on (IA), susceptible "
            "(SB) or ill (IB). Π multiplies over all people j."
        ),
        theory_gap=(
            "The theory (MMCA) follows each person's chances along the first run's paths. Its people recover "
            "gradually rather than after exactly τ steps, and any trace of infection that crosses a gap between "
            "two groups grows. So it predicts a longer and larger outbreak."
        ),
        threshold_gap=(
            "The formula assumes new neighbours in every step. People who walk slowly meet the same few again and "
            "again, so the disease stays trapped in small groups even far above it."
        ),
        source=(
            "L. Xia, B. Song, Z. Jing, Y. Song and L. Zhang, “Dynamical interaction between information and "
            "disease spreading in populations of moving agents”."
        ),
    ),
)
