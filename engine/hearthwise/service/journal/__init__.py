"""Writing a home's journal, and carrying on from it."""
