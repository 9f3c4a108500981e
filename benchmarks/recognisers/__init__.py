"""Wearables and radio, on public recordings."""
