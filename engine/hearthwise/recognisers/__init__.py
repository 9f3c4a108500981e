"""From wearables' samples and radios' signal strengths to opinions with masses.

It imports `domain`, `core`, `inputs` and `knowledge`.
"""
