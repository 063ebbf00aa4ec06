"""All of engine 1's mechanisms at once, plus mass media."""

from sim.base.parameter import ALARM, DISEASE, NEWS, Choice, Number
from sim.engines.awareness.engine import AwarenessEngine
from sim.models import awareness, common, layers, people
from sim.models.model import Explanation, Model

DISEASE_KIND = Choice(
    key="disease",
    name="Recovery gives",
    default="sis",
    group=DISEASE,
    options={"sis": "No immunity (SIS)", "sir": "Immunity (SIR)"},
    help="Whether the disease can be caught twice.",
)
MEDIA_REACH = Number(
    key="media",
    name="Reach of mass media",
    symbol="m",
    default=0,
    group=NEWS,
    log=True,
    span=(0.001, 1),
    help="The chance in each step that a broadcast makes an unaware person aware.",
)
FOLLOWING = (
    Number(
        key="alarm", name="Alarm in the media", symbol="a", default=0, group=ALARM, high=1000, log=True,
        span=(0.1, 100), help="The media's reach grows by this many times the share who are ill.",
    ),
    Number(
        key="alarm_delay", name="Steps the media lag behind", symbol="d", default=0, group=ALARM, whole=True, high=1000,
        span=(0, 40), help="The media report the share who were ill this many steps ago.",
        acts=lambda values: values["alarm"] > 0,
    ),
)  # fmt: skip

MODEL = Model(
    key="sandbox",
    title="Sandbox",
    question="What happens when you combine all the mechanisms, and add mass media?",
    engine=AwarenessEngine,
    declared=(
        *awareness.rates(beta=0.1, mu=0.2, lambda_=0.1, delta=0.3, gamma=0.4, least_beta=0.001),
        DISEASE_KIND,
        MEDIA_REACH,
        *awareness.ignoring(0),
        awareness.careful_hubs(0),
        *awareness.confirming(0),
        *awareness.COVERAGE,
        *FOLLOWING,
        *people.ROLES,
        *layers.networks(2_000, info=("ba", 8), contact=("ba", 6)),
        *common.runs(steps=150, infected=0.01),
    ),
    no_awareness={"gamma": 1, "alpha": 0, "alpha_a": 0, "alpha_b": 0},
    no_news=awareness.NO_NEWS,
    first_axis="lambda",
    more_outcomes=awareness.more_outcomes,
    by_degree=True,
    suggestion=(
        "every mechanism at once",
        "n=5000&contact_net=er&infected=0.05&steps=300&beta=0.055&mu=0.055&lambda=0.09&delta=0.2&media=0.005"
        "&omega=0.04&alpha=0.2&theta_a=0.5&theta_b=0.5&alpha_a=0.8&alpha_b=0.36",
    ),
    explanation=Explanation(
        arrows=(*awareness.NEWS_ARROWS, *awareness.SIS_ARROWS, ("infected", "recovered", "or is immune μ")),
        rules=(
            awareness.NEWS_RULE + " Ill friends (θ_A) and contacts (θ_B) make the news more believable.",
            "Whoever is still unaware then hears it from the mass media with chance m. Media that follow the outbreak "
            "add a times the share who were ill d steps ago.",
            "Every ill contact infects an unaware person with chance β, and an aware one with chance γβ. Having "
            "many contacts (α), aware friends (α_A) and aware contacts (α_B) each shrink that further.",
            "An ill person recovers with chance μ, to be susceptible again or immune, as you choose.",
            "Whoever is ill is aware, except for the share Ω of people who ignore the news.",
        ),
        equations=(
            awareness.CONFIRMED_NEWS,
            (
                "The risk left when aware, with k contacts and shares ν of aware neighbours",
                r"\gamma_i = \gamma\, k_i^{-\alpha} (1 - \alpha_A \nu_i^A)(1 - \alpha_B \nu_i^B)",
            ),
            awareness.HEARING,
            awareness.ESCAPING,
            awareness.THRESHOLD,
        ),
        symbols=awareness.SYMBOLS,
        theory_gap=f"{awareness.MMCA_GAP} It runs ahead where there are few first cases or few contacts.",
        threshold_gap=(
            "It treats neighbours as independent, and a single hub that keeps the disease alive as an "
            "epidemic. With immunity it also lets infection travel back the way it came. All three put it too low."
        ),
        refined=awareness.REFINED,
        source="No single paper: it combines the mechanisms of Feng et al., Nie et al. and Chen et al.",
    ),
)
