"""From devices' MQTT messages to readings."""
