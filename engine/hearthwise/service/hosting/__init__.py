"""Putting homes to work: one, a folder of them, or a folder spread over a Ray cluster."""
