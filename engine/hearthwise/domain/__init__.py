"""Plain data: the home, readings, events, masses, the compiled model, baselines, time and errors.

It imports no other package of Hearthwise.
"""
