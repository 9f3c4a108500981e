"""Drafting a home file: find the sensors in logs or on a broker, guess what they are, and write that down."""
