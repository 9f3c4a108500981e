"""Readers of the public recordings."""
