"""The rules of a step that the kernel and the theories share. docs/models.md, "Awareness", gives them in order.

They take plain numbers, arrays or lanes alike. `media` is the chance m that mass media reach an unaware person.
"""

from typing import Any

from numba.extending import register_jitable

# The fields of the setup that are the rows of `Layout.rates`.
RATES = ("lambda_", "delta", "media", "beta", "mu", "theta_a", "theta_b", "alpha_a", "alpha_b")
LAMBDA, DELTA, MEDIA, BETA, MU, THETA_A, THETA_B, ALPHA_A, ALPHA_B = range(len(RATES))


@register_jitable
def media_reach(media: float, alarm: float, delay: int, ill: Any, step: int) -> float:
    """m in the step that begins at time `step`: the alarm follows the share who were ill `delay` steps before.

    `ill` holds that share from time 0 on. It may be a ring, of more than `delay` entries.
    """
    return min(media + alarm * ill[(step - delay) % len(ill)], 1.0) if step >= delay else media


@register_jitable
def unheard(media: Any, untold: Any) -> Any:
    """Rule 1: the chance that an unaware person stays so, given the chance that no friend tells them."""
    return (1 - media) * untold


@register_jitable
def forgetting(delta: Any, media: Any) -> Any:
    """Rule 1: the chance that an aware person becomes unaware. They forget, and the media do not remind them."""
    return unheard(media, delta)


@register_jitable
def belief(theta_a: Any, ill_friends: Any, theta_b: Any, ill_contacts: Any) -> Any:
    """Chen's Eq. 1: the factor by which these shares of ill neighbours raise λ."""
    return (1 + theta_a * ill_friends) * (1 + theta_b * ill_contacts)


@register_jitable
def copied_care(alpha_a: Any, aware_friends: Any, alpha_b: Any, aware_contacts: Any) -> Any:
    """Chen's Eq. 2: the factor by which these shares of aware neighbours lower an aware person's risk."""
    return (1 - alpha_a * aware_friends) * (1 - alpha_b * aware_contacts)
