"""Dempster-Shafer: from the evidence that holds to the belief in an activity."""
