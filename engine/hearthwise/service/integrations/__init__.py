"""Telling other systems: Home Assistant and webhooks."""
