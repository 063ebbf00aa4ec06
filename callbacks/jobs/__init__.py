"""Computes for a whole class. A *job* is what one link asks for, shared by every tab that asks for it.

A request passes through `managers` (Dash), `subscriptions` (who waits for which job) and `runner` (a thread for each
job). That thread hands *tasks* to the processes of the `pool`. `scheduler` says who computes next, and why.
"""
