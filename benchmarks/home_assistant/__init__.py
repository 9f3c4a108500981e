"""Trials against a real Home Assistant."""
