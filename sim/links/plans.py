"""Which experiment a link asks for."""

from sim.base.errors import InputError
from sim.engines.engine import SELF_TAUGHT
from sim.experiments.batches import Experiment
from sim.experiments.degrees import DegreeProfile
from sim.experiments.ensemble import Ensembles
from sim.experiments.outcomes import OUTCOMES, resolved_outcomes
from sim.experiments.refinement import Refinement
from sim.experiments.scoring import Contest, Ranking
from sim.experiments.sweeps import Grid, Line
from sim.experiments.thresholds import Thresholds
from sim.experiments.watching import MAX_PEOPLE, Watching
from sim.links.claims import Checks
from sim.links.parsing import Opened, read_pairs
from sim.links.view import DEGREE, MAX_CURVES, PAPER, REFINED, View
from sim.models.record import ScenarioRecord


def _lines(view: View, values: list[float], outcomes: int = 1) -> list[Line]:
    lines = [Line(key, values, case) for key in view["x"] for case in view.cases()]
    if len(lines) * outcomes > MAX_CURVES:
        raise InputError(f"That makes {len(lines) * outcomes} curves, and the limit is {MAX_CURVES}.")
    return lines


def refinement(opened: Opened, experiment: Experiment) -> Refinement:
    """What the view shows of the refined theory. The scenario's own thresholds are always in sight."""
    own, view = [opened.scenario], opened.view
    drawn = experiment.scenarios if view.draws(REFINED) else []
    match experiment:
        case Ensembles() if view.name == "curves":
            return Refinement(own, curves=own, r0_after_news=own, papers_curves=[] if experiment.with_theory else own)
        case Ensembles() | DegreeProfile():
            return Refinement(own, curves=drawn)
        case Grid() if view.name == "heatmap":
            return Refinement(own, thresholds=experiment.thresholds)
        case Grid():
            return Refinement(own, summaries=drawn if any(OUTCOMES[key].reduce for key in experiment.outcomes) else [])
        case Contest():
            return Refinement()
        case Thresholds():
            return Refinement(own, thresholds=drawn[1:])
    return Refinement(own)


def _heatmap(scenario: ScenarioRecord, view: View) -> Grid:
    (across,), (up,), shown = view["x"], view["y"], view["show"]
    beside_beta = {across: "y", up: "x"}.get("beta")
    boundary = Line(view[beside_beta][0], view.ticks(beside_beta), {}).scenarios(scenario) if beside_beta else []
    return Grid(
        scenario.replace(runs=view["cell_runs"]),
        [Line(across, view.ticks("x"), {up: value}) for value in view.ticks("y")],
        resolved_outcomes(view["outcome"], scenario),
        simulate=shown != "theory",
        solve=shown != "simulation",
        thresholds=boundary,
    )


def plan(opened: Opened) -> Experiment | None:
    """None for the views that compute nothing."""
    scenario, view = opened.scenario, opened.view
    cases = [scenario.replace(**case) for case in view.cases()]
    match view.name:
        case "curves":
            with_theory = view.draws(PAPER) or not scenario.engine.has_growth
            return Ensembles([scenario], baseline=True, probes=frozenset({SELF_TAUGHT}), with_theory=with_theory)
        case "watch" if game := opened.challenge:
            return Contest(scenario, game.key, game.budget, game.harm)
        case "watch":
            return Watching(scenario)
        case "compare":
            return Ensembles(list(dict.fromkeys([*opened.pins, *cases])))
        case "sweep" if view["x"] == (DEGREE,):
            return DegreeProfile(cases)
        case "sweep":
            outcomes = resolved_outcomes(view["outcome"], scenario)
            return Grid(scenario, _lines(view, view.ticks("x"), len(outcomes)), outcomes)
        case "heatmap":
            return _heatmap(scenario, view)
        case "threshold":
            measured = view.ticks("x", view["measured"])
            lines = _lines(view, view.ticks("x"))
            return Thresholds(scenario, lines, _lines(view, measured) if measured else (), not measured)
    return None


def checks(opened: Opened) -> Checks | None:
    """The preset's claims at the values now set, over as many networks as the page can afford."""
    if opened.preset is None or opened.view.name == "watch":
        return None
    if read_pairs(opened.preset.link)["model"] != opened.scenario.model.key:
        return None
    return Checks.affordable(opened.preset, opened.scenario)


def ranking(opened: Opened) -> Ranking:
    """A challenge's scores or, for any other link, those of its vaccinated."""
    scenario = opened.scenario
    if game := opened.challenge:
        return Ranking(scenario, game.key, game.budget, game.harm)
    if not (scenario.values.get("immune") and scenario.n <= MAX_PEOPLE):
        raise InputError(f"Only a challenge has scores, or vaccines among at most {MAX_PEOPLE:,} people.")
    return Ranking(scenario, "immune", len(scenario["immune"]), harm=False)
