"""The engine proper: readings and the passing of time go in, events come out. It is deterministic.

It imports `domain`, and nothing that does I/O or reads a clock.
"""
