"""From beliefs to episodes, and from episodes to events."""
