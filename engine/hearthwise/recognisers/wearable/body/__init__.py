"""The recognisers of body activity of Zhu (2011): by two sensors, by one, and with the wearer's location."""
