"""The engine on an MQTT broker: the connection, the service, and those who listen to it."""
