"""Readers of users' files and payloads. They know formats, and nothing of reasoning."""
