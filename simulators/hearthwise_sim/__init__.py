"""Simulated residents, sensor faults and a log-to-MQTT player."""
