"""Kernels and theories. Each engine knows only its own setup, which names a network."""
