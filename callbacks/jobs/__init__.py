"""Runs the background callback for a whole class: shared, queued, bounded and stoppable."""
