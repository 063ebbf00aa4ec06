"""What lies behind a public scenario."""

from sim.networks.multiplex import build
from sim.scenario import record_of


def engine(scenario):
    return record_of(scenario).engine


def setup(scenario):
    return engine(scenario).setup


def network(scenario):
    return build(setup(scenario).network)
