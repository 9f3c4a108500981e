"""Telling a home's contacts of its alerts, through Apprise."""
