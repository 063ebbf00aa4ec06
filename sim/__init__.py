"""The science of Forewarn.

The four names below are the public interface. Every submodule is private, as is every attribute that starts
with an underscore.
"""

from sim.api import run, sweep, threshold
from sim.scenario import Scenario

__all__ = ["Scenario", "run", "sweep", "threshold"]
