"""Ensembles, sweeps and thresholds. Each can estimate its cost, and streams ever fuller results."""
