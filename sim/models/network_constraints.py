"""Whether a scenario's network can be built, decided without building it."""

from collections.abc import Collection
from typing import Any

from sim.base.errors import InputError
from sim.base.parameter import Values
from sim.models.layers import layer_source
from sim.networks import generators
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LAYER_NAMES, Recipe, everyone, is_grouped, is_lattice

_SHAPE_KEYS = "exponent", "groups", "bridges", "info_file", "contact_file"


def fit_network(values: Values, defaults: Values, given: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    """The values that the network dictates, and notes that tell the user. Raises where none can be built.

    A mean degree gives way to a file, and to anything if it is the model's default and not among the keys `given`.
    """
    sources = {layer: layer_source(values, layer) for layer in LAYER_NAMES}
    files = [source for source in sources.values() if isinstance(source, LabelledLayer)]
    notes = []
    n = values["n"]
    if files:
        n = len(everyone(*files) or ())
        _check_files(files, n)
    elif any(map(is_lattice, sources.values())):
        side = max(3, generators.lattice_side(n))
        if side * side != n:
            notes.append(f"A lattice needs a square number of people, so n is {side**2:,} ({side} × {side}).")
        n = side * side
    fitted: dict[str, Any] = {"n": n}
    for layer, source in sources.items():
        if not isinstance(source, Recipe) or is_lattice(source):
            continue
        key = f"{layer}_k"
        if is_grouped(source) and 2 * source.groups > n:
            problem = f"groups = {source.groups:,} is impossible: n = {n:,} is too few for two people in each."
            raise InputError(problem, ("groups", "n", f"{layer}_net", "info_file", "contact_file"))
        low, high = _mean_degree_range(source, n)
        if low <= source.mean_degree <= high:
            continue
        is_default = values[key] == defaults[key]
        if low > high or not (files or (is_default and key not in given)):
            # A page's link spells out its defaults. Blamed alone, such a key lapses and is then fitted.
            others = () if is_default and low <= high else ("n", f"{layer}_net", *_SHAPE_KEYS)
            split = f", groups = {source.groups:,} and bridges = {source.bridges:g}" * is_grouped(source)
            raise InputError(
                f"{key} = {source.mean_degree:g} is impossible: with n = {n:,}{split}, this kind of "
                f"{LAYER_NAMES[layer]} network needs {key} from {low:.3g} to {high:.4g}.",
                (key, *others),
            )
        fitted[key] = float(min(max(source.mean_degree, low), high))
        cause = (
            f"The file has {n:,} people" if files else f"The default of {values[key]:g} is impossible with n = {n:,}"
        )
        cause += f" in {source.groups:,} groups" * is_grouped(source)
        notes.append(f"{cause}, so {key} is {fitted[key]:.3g}, the nearest that is possible.")
    return fitted, notes


def _check_files(files: list[LabelledLayer], n: int) -> None:
    keys = ("info_file", "contact_file")
    if n < 2:
        raise InputError("A network needs at least 2 people.", keys)
    if len(files) == 2 and n == sum(len(file.labels) for file in files):
        raise InputError("The two layers have no label in common, so nobody is in both.", keys)


def _mean_degree_range(recipe: Recipe, n: int) -> tuple[float, float]:
    low, high = float(2 if recipe.kind == "ba" and n > 2 else 0), float(n - 1)
    if recipe.kind == "powerlaw":
        low, high = generators.power_law_mean_range(n, recipe.exponent)
    if is_grouped(recipe):
        inside = generators.pairs_inside(n, recipe.groups)
        room = (inside, 1 - recipe.bridges), (n * (n - 1) // 2 - inside, recipe.bridges)
        high = min(2 * pairs / (n * share) for pairs, share in room if share)
    return low, high
