"""Other ways to write what the language says, rewritten into the one that the parser reads."""
