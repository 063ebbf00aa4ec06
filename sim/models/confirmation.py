"""Chen, Liu, Tang and Yue: news that the neighbours confirm."""

from sim.engines.awareness.engine import AwarenessEngine
from sim.models import awareness, common, layers
from sim.models.model import Explanation, Model

# The mean degree of Chen's layers: k from 3 to 100, with exponent 2.5.
LAYER = "powerlaw", 6.46

MODEL = Model(
    key="confirmation",
    title="Seeing is believing",
    question="Does it help when people can see that their friends and contacts are ill, or careful?",
    engine=AwarenessEngine,
    declared=(
        *awareness.rates(beta=0.3, mu=0.6, lambda_=0.24, delta=0.6, gamma=0.5, least_beta=0.01),
        *awareness.confirming(0.5),
        *layers.networks(10_000, info=LAYER, contact=LAYER),
        *common.runs(steps=100, infected=0.1),
    ),
    fixed={"disease": "sis"},
    no_awareness={"gamma": 1, "alpha_a": 0, "alpha_b": 0},
    no_news=awareness.NO_NEWS,
    first_axis="lambda",
    more_outcomes=awareness.more_outcomes,
    by_degree=True,
    suggestion=(
        "a long illness, which neighbours have time to see",
        "n=5000&info_net=er&contact_net=er&steps=300&beta=0.055&mu=0.065&lambda=0.12&delta=0.3&gamma=0.26"
        "&theta_a=0.5&theta_b=0.5&alpha_a=0.65&alpha_b=0.65",
    ),
    explanation=Explanation(
        arrows=awareness.NEWS_ARROWS + awareness.SIS_ARROWS,
        rules=(
            awareness.NEWS_RULE,
            "The news is believed more readily the more of a person's friends (θ_A) and contacts (θ_B) are ill.",
            "Every ill contact infects an unaware person with chance β, and an aware one with chance γβ. That "
            "chance shrinks further the more of their friends (α_A) and contacts (α_B) are aware.",
            "An ill person recovers with chance μ, and can catch the disease again.",
            awareness.KNOWING_RULE,
        ),
        equations=(
            awareness.CONFIRMED_NEWS,
            (
                "Care grows with the shares ν of aware friends and contacts",
                r"\gamma_i = \gamma\, (1 - \alpha_A \nu_i^A)(1 - \alpha_B \nu_i^B)",
            ),
            awareness.HEARING,
            awareness.ESCAPING,
            awareness.THRESHOLD,
        ),
        symbols=awareness.SYMBOLS,
        theory_gap=f"{awareness.MMCA_GAP} On the paper's networks that is nearly exact, except near the threshold.",
        threshold_gap=(
            "It treats neighbours as independent. Near the threshold the few ill people sit side by side "
            "and waste contacts on each other, so the measured threshold usually lies a little higher."
        ),
        refined=awareness.REFINED,
        source=(
            "J. Chen, Y. Liu, M. Tang and J. Yue, “Asymmetrically interacting dynamics with mutual confirmation "
            "from multi-source on multiplex networks” (preprint)."
        ),
    ),
)
