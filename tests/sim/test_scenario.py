import pickle
import subprocess
import sys

import pytest

import sim
from sim import Scenario


def test_a_scenario_is_frozen_and_survives_pickling():
    s = Scenario("omega", lambda_=0.3)
    with pytest.raises(AttributeError):
        s.beta = 1
    assert pickle.loads(pickle.dumps(s)) == s == Scenario(**s.to_dict()) == eval(repr(s))


def test_sim_is_small_in_public_and_free_of_the_web_stack():
    assert sim.__all__ == ["Scenario", "run", "sweep", "threshold"]
    script = (
        "import importlib, pkgutil, sys, sim\n"
        "for module in pkgutil.walk_packages(sim.__path__, 'sim.'): importlib.import_module(module.name)\n"
        "print(sorted({'dash', 'plotly', 'flask', 'layouts', 'callbacks'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True, cwd=f"{sim.__path__[0]}/..") == "[]\n"


def test_the_face_answers_as_released():
    s = Scenario("omega", lambda_=0.3)
    assert (s.model, s.lambda_, s["lambda"], "lambda" in s, "alpha" in s) == ("omega", 0.3, 0.3, True, False)
    assert (s.get("disease"), s.get("alpha", 7), hasattr(s, "alpha")) == ("sir", 7, False)
    result = sim.run(s.replace(n=100, runs=2))
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert result.scenario == s.replace(n=100, runs=2)
