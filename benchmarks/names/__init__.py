"""How well `init` guesses sensors from their names."""
