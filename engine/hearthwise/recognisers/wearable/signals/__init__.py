"""Samples: their files and payloads, their order in time, and whether they can be believed."""
