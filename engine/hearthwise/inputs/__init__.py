"""From users' files and devices' payloads to a home and its readings.

It imports `domain` and `core`.
"""
