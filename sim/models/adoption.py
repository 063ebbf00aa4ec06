"""Gündüç: precautions that catch on like a new product."""

from dataclasses import replace

from sim.base.parameter import DISEASE, NEWS, RESPONSE, Number, Parameter, Switch
from sim.engines.adoption.engine import AdoptionEngine
from sim.models import common, layers
from sim.models.model import Explanation, Model

ABOUT_THE_NEWS = (
    Number(
        key="innovation", name="Convinced at once", symbol="p", default=0.05, group=NEWS, log=True, span=(0.001, 1),
        help="The chance that one message convinces a person, whatever their friends think.",
    ),
    Number(
        key="imitation", name="Convinced by friends", symbol="q", default=0.35, group=NEWS,
        help="The chance that a message convinces a person whose friends are all aware.",
    ),
    Switch(
        key="relay", name="The convinced pass it on", default=False, group=NEWS,
        help="The paper's text says that they do, but its results fit only if the ill alone send messages.",
    ),
    Number(
        key="vaccinate", name="Share who vaccinate", default=0.2, group=RESPONSE,
        help="The share of convinced people who are vaccinated; the others become careful.",
    ),
    Number(
        key="contact_share", name="Share of contacts kept", default=0.25, group=RESPONSE,
        help="The share of their meetings that careful people still go to.",
    ),
)  # fmt: skip


def _only_with_news(parameter: Parameter) -> Parameter:
    return replace(parameter, acts=lambda values: values["information"] and parameter.acts(values))


def _placed(parameter: Parameter) -> Parameter:
    """The density of the information layer is this paper's main question, so it stands with the news."""
    return _only_with_news(replace(parameter, group=NEWS)) if parameter.key == "info_k" else parameter


PARAMETERS = (
    common.beta(1, 0.05),
    Number(
        key="mu", name="Chance to recover", symbol="γ", default=0.2, group=DISEASE, log=True, span=(0.02, 1),
        help="The chance that an ill person recovers when it is their turn.",
    ),
    Switch(
        key="information", name="News spreads", default=True, group=NEWS,
        help="When it is off, nobody sends a message and nobody takes care.",
    ),
    *map(_only_with_news, ABOUT_THE_NEWS),
    *map(_placed, layers.networks(10_000, info=("ba", 20), contact=("square", 4))),
    *common.runs(steps=500, infected=0.0001),
)  # fmt: skip

MODEL = Model(
    key="adoption",
    title="Precautions that catch on",
    question="How many friends must the ill warn before precautions outrun the disease?",
    engine=AdoptionEngine,
    declared=PARAMETERS,
    no_awareness={"information": False},
    first_axis="innovation",
    more_outcomes=lambda engine: ("final_informed", "final_susceptible", "final_precautioned", "final_vaccinated"),
    suggestion=(
        "a smaller town, where precautions barely keep up",
        "n=2500&infected=0.004&beta=0.7&mu=0.17&info_k=10&contact_share=0.35",
    ),
    explanation=Explanation(
        arrows=(
            ("unaware", "aware", "convinced, or falls ill"),
            ("susceptible", "infected", "catches it β"),
            ("infected", "recovered", "recovers γ"),
            ("susceptible", "precautioned", "convinced"),
            ("precautioned", "infected", "less often"),
            ("susceptible", "vaccinated", "convinced"),
        ),
        rules=(
            "People take turns in random order; a step is as many turns as there are people.",
            "On their turn a person meets one contact. If either is ill, the other catches it with chance β. A "
            "careful person goes to only a share of their meetings.",
            "An ill person recovers on their turn with chance γ, and is then immune.",
            "Everybody who has fallen ill sends one message to all their friends. It convinces each with chance "
            "p, or else with q times the share of that friend's own friends who are aware.",
            "Some of the convinced are vaccinated. The others become careful.",
        ),
        equations=(
            (
                "SIR in a well-mixed crowd",
                r"\dot S = -\beta S I \qquad \dot I = \beta S I - \gamma I \qquad \dot R = \gamma I",
            ),
            ("Bass's equation for the aware share", r"\dot A = (p + q A)(1 - A)"),
        ),
        symbols="S, I, R and A are the susceptible, ill, recovered and aware shares. A dot means change with time.",
        theory_gap=(
            "The paper's theory is the textbook SIR and Bass equations for a well-mixed crowd, each on its own. It "
            "knows nothing of networks or precautions, and counts each meeting once, where the paper's own rules let "
            "either person's turn pass the disease on. It is a reference, not a prediction."
        ),
        refined=(
            "“Well mixed, by its rules” follows the simulation's rules in a crowd where anybody can meet or message "
            "anybody: infection runs both ways, and messages bring vaccines and care. It fits where people have very "
            "many contacts. With few, as on a lattice, the disease must creep, and is far slower than this curve."
        ),
        threshold_gap="The simulation can still measure where outbreaks begin.",
        source=(
            "S. Gündüç, “The effects of diffusion of information on epidemic spread: a multilayer approach”, "
            "Acta Physica Polonica B 50 (2019) 179, doi:10.5506/APhysPolB.50.179."
        ),
    ),
)
