"""What the papers measure beside the series: infection by degree, and Chen's neighbourhood means."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sim.engines.awareness.layout import Layout
from sim.engines.awareness.rules import ALPHA_A, ALPHA_B, LAMBDA, THETA_A, THETA_B, belief, copied_care


def by_degree(degree_class: NDArray, values: NDArray) -> tuple[NDArray, NDArray]:
    """The sum of `values` [person, lane] in each degree class, and the class sizes, both [lane, class]."""
    people = np.arange(len(degree_class))
    totals = (sparse.csr_array((np.ones(len(people)), (degree_class, people))) @ values).T
    return totals, np.broadcast_to(np.bincount(degree_class), totals.shape)


def measure(layout: Layout, flags: NDArray[np.bool_], wanted: frozenset[str]) -> dict[str, tuple[NDArray, NDArray]]:
    """For each probe a total and the number of people in it, with the lanes on the first axis."""
    aware, infected, recovered, ignoring = flags.astype(np.float32)
    measured = {}
    if "by_degree" in wanted:
        measured["by_degree"] = by_degree(layout.degree_class, recovered if layout.immunity else infected)
    if not wanted - {"by_degree"}:
        return measured

    rates = layout.rates
    nu_a, nu_b = layout.info.neighbour_mean(aware), layout.contact.neighbour_mean(aware)
    omega_a, omega_b = layout.info.neighbour_mean(infected), layout.contact.neighbour_mean(infected)
    hearing = np.minimum(1, rates[LAMBDA] * belief(rates[THETA_A], omega_a, rates[THETA_B], omega_b))
    careful = layout.caution[layout.degree_class] * copied_care(rates[ALPHA_A], nu_a, rates[ALPHA_B], nu_b)
    # Chen's captions average over those on whom γ_i and λ_i act.
    at_risk = aware * (1 - infected) * (omega_b > 0)
    within_earshot = (1 - aware - ignoring) * (nu_a > 0)
    for key, values, members in [
        ("aware_friends", nu_a, at_risk),
        ("aware_contacts", nu_b, at_risk),
        ("mean_gamma", careful, at_risk),
        ("infected_friends", omega_a, within_earshot),
        ("infected_contacts", omega_b, within_earshot),
        ("mean_lambda", hearing, within_earshot),
    ]:
        measured[key] = (values * members).sum(axis=0, dtype=float), members.sum(axis=0, dtype=float)
    return measured
