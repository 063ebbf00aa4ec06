"""Nie et al.: the more contacts, the more care."""

from sim.base.parameter import RUNS, Choice
from sim.engines.awareness.engine import AwarenessEngine
from sim.models import awareness, common, layers
from sim.models.model import Explanation, Model

THEORY = Choice(
    key="theory",
    name="The paper's theory",
    default="mean_field",
    group=RUNS,
    options={"mean_field": "Mean field, as published", "mmca": "MMCA"},
    help="What stands as the paper's theory and threshold.",
)

MODEL = Model(
    key="response",
    title="Careful hubs",
    question="What if the people with the most contacts take the most care?",
    engine=AwarenessEngine,
    declared=(
        *awareness.rates(beta=0.1, mu=0.03, lambda_=0.05, delta=0.02, gamma=1, least_beta=0.001),
        awareness.careful_hubs(1),
        *layers.networks(1_000, info=("powerlaw", 8), contact=("powerlaw", 8), correlation=1),
        *common.runs(steps=500, infected=0.2),
        THEORY,
    ),
    fixed={"disease": "sis"},
    no_awareness={"gamma": 1, "alpha": 0},
    no_news=awareness.NO_NEWS,
    first_axis="alpha",
    more_outcomes=awareness.more_outcomes,
    by_degree=True,
    suggestion=(
        "a milder disease, and slower news",
        "beta=0.012&lambda=0.005&delta=0.05&gamma=0.6&alpha=0.6&steps=1000",
    ),
    explanation=Explanation(
        arrows=awareness.NEWS_ARROWS + awareness.SIS_ARROWS,
        rules=(
            awareness.NEWS_RULE,
            "Every ill contact infects an unaware person with chance β. An aware person with k contacts divides "
            "that chance by k to the power α, and multiplies it by γ (which is 1 in the paper).",
            "An ill person recovers with chance μ, and can catch the disease again.",
            awareness.KNOWING_RULE,
        ),
        equations=(
            ("The risk of an aware person with k_2 contacts", r"\beta^A = \gamma\, k_2^{-\alpha} \beta"),
            (
                "The ill among people with k_1 friends and k_2 contacts, where θ_2 of all contacts are ill",
                r"\dot\rho^{AI} = k_2 \theta_2 \left(\beta \rho^{US} + \beta^A \rho^{AS}\right) - \mu \rho^{AI}",
            ),
            (
                "The aware and healthy among them, where θ_1 of all friends are aware",
                r"\dot\rho^{AS} = \lambda k_1 \theta_1 \rho^{US} + \mu \rho^{AI} "
                r"- \left(\beta^A k_2 \theta_2 + \delta\right) \rho^{AS}",
            ),
            (
                "The threshold (Eq. 4), with θ_1 from the effective-degree equations",
                r"\beta_c = \mu \langle k_2 \rangle \Big/ \left\langle k_2^2\, \frac{\gamma k_2^{-\alpha} "
                r"\lambda k_1 \theta_1 + \delta}{\lambda k_1 \theta_1 + \delta} \right\rangle",
            ),
        ),
        symbols=(
            "ρ is the share who are unaware and well (US), aware and well (AS), or aware and ill (AI). A dot means "
            "its change with time, and ⟨ ⟩ a mean over all people."
        ),
        theory_gap=(
            "The paper's mean field treats everybody with the same numbers of friends and contacts as alike, and "
            "lets time flow rather than step. That makes it a little faster than the simulation."
        ),
        threshold_gap=(
            "The mean field assumes endless people and independent neighbours. In a small population the last few "
            "cases cluster and die out by chance, so the measured threshold usually lies somewhat higher."
        ),
        refined=awareness.REFINED,
        source="X. Nie et al., Physica A 484 (2017) 225–232, doi:10.1016/j.physa.2017.04.140.",
    ),
)
