"""Gestures in a continuous stream: spotting, a hidden Markov model for each, and context (Zhu 2011)."""
