"""Simulated residents and visitors, sensor faults and a log-to-MQTT player."""
