"""Feng, Li, Li and Li: people who ignore the news."""

from sim.engines.awareness.engine import AwarenessEngine
from sim.models import awareness, common, layers, people
from sim.models.model import Explanation, Model

MODEL = Model(
    key="omega",
    title="People who ignore the news",
    question="How much worse does an outbreak get when some people ignore every warning?",
    engine=AwarenessEngine,
    declared=(
        *awareness.rates(beta=0.2, mu=0.06, lambda_=0.5, delta=0.04, gamma=0.5, least_beta=0.01),
        *awareness.ignoring(0.2),
        *awareness.COVERAGE,
        *people.ROLES,
        *layers.networks(10_000, info=("ba", 8), contact=("ws", 4)),
        *common.runs(steps=500, infected=0.001),
    ),
    fixed={"disease": "sir"},
    no_awareness={"gamma": 1},
    no_news=awareness.NO_NEWS,
    first_axis="lambda",
    more_outcomes=awareness.more_outcomes,
    by_degree=True,
    suggestion=(
        "a close race between news and disease",
        "n=5000&contact_net=er&contact_k=10&infected=0.002&beta=0.03&mu=0.1&lambda=0.02&delta=0.02&gamma=0.1",
    ),
    explanation=Explanation(
        arrows=awareness.NEWS_ARROWS + awareness.SIR_ARROWS,
        rules=(
            awareness.NEWS_RULE,
            "Every ill contact infects an unaware person with chance β, and an aware one with chance γβ.",
            "An ill person recovers with chance μ, and is then immune.",
            awareness.KNOWING_RULE,
            "The exception is a share Ω of people. They are never aware, even when ill, and pass no news on.",
        ),
        equations=(awareness.HEARING, awareness.ESCAPING, awareness.THRESHOLD),
        symbols=awareness.SYMBOLS,
        theory_gap=(
            f"{awareness.MMCA_GAP} It lets a trace of infection start everywhere at once, while a real outbreak "
            "must creep from neighbour to neighbour. So it usually peaks earlier and higher."
        ),
        threshold_gap=(
            "On the paper's small-world contacts, simulated outbreaks need a β several times as large. Its "
            "theory lets an infection travel back along the contact it came by, though that person is already ill "
            "or immune. It also counts a few neighbours who all ignore the news as an epidemic, though the disease "
            "burns out among them."
        ),
        refined=awareness.REFINED,
        source=(
            "M. Feng, X. Li, Y. Li and Q. Li, “The impact of nodes of information dissemination on epidemic "
            "spreading in dynamic multiplex networks” (preprint dated 2024)."
        ),
    ),
)
