"""The table of models, in the order in which the page offers them."""

from sim.base.parameter import Choice
from sim.models import adoption, confirmation, mobility, omega, response, sandbox

MODELS = {
    model.key: model
    for model in (
        omega.MODEL,
        response.MODEL,
        confirmation.MODEL,
        mobility.MODEL,
        adoption.MODEL,
        sandbox.MODEL,
    )
}

MODEL_CHOICE = Choice(
    key="model",
    name="Model",
    default="omega",
    options={key: model.title for key, model in MODELS.items()},
    help="Which rules the people follow.",
)
