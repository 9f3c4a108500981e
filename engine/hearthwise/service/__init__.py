"""Homes in live use: on a broker with a journal, or in a user's own program.

It imports `analysis` and all that that may.
"""
