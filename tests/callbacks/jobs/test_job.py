import pytest

from callbacks.jobs.job import job_for
from callbacks.settings import Settings
from sim.links.opening import open_link


@pytest.mark.parametrize("pace", [0.5, 1, 3])
def test_a_lessons_move_is_brief_on_any_machine_and_the_default_scenario_on_none(pace):
    links = "lesson=threshold", "model=omega", "lesson=threshold&view=heatmap"
    assert [job_for(open_link(link), Settings(), pace).brief for link in links] == [True, False, False]
