"""Home Assistant: its entities as sensors, and a home as one of its devices."""
