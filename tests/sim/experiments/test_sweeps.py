import numpy as np
import pytest

import sim
from sim.base.work import on_threads
from sim.links.parsing import open_link
from sim.links.plans import plan
from sim.scenario import face_of


def test_a_heatmap_goes_from_coarse_to_fine_and_a_cell_is_its_own_scenario():
    grid = plan(open_link("view=heatmap&n=200&steps=60"))
    states = list(grid.stream(on_threads))
    assert np.isfinite(states[1].mean[0, ::4, ::4]).all()
    assert np.isnan(states[1].mean[0, 1::2, 1::2]).all()
    assert states[-1].mean[0].flat[300] == pytest.approx(
        sim.run(face_of(grid.scenarios[300])).simulation.summary["ever_infected"]
    )


@pytest.mark.parametrize(
    ("by", "cause"),
    [({"disease": ["sis", "sir"]}, "every curve"), ({"gamma": 0.3}, "list"), ({"lambda": [1]}, "other key")],
)
def test_a_sweep_that_makes_no_sense_is_refused(by, cause):
    with pytest.raises(ValueError, match=cause):
        sim.sweep(sim.Scenario("sandbox", n=100), "lambda_", [0.1], by=by)
