"""Locating radio tags by the strength with which receivers hear them. Not public API."""
