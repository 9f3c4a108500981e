"""A home's own habits, learned without labels, and departures from them (Zhu 2011)."""
