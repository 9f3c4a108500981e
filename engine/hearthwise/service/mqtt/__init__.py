"""One connection to a broker. It knows of no engine."""
