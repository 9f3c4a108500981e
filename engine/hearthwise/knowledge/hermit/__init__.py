"""Asking HermiT, and making sense of its answers."""
