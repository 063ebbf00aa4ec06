"""One module for each view: from an experiment's latest state to a whole picture."""
