"""Graphs, generators, centralities and file readers."""
