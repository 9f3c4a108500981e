"""Home Assistant: its entities as sensors, and a home as one of its devices."""

from hearthwise.service.integrations.home_assistant.discovery import HomeAssistant, check_prefix

__all__ = ["HomeAssistant", "check_prefix"]
