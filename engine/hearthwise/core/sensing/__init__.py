"""From readings to the states that hold: of sensors, of rooms, and of what recognisers report."""
