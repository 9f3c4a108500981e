"""Sensor logs and labels, in any known format."""
