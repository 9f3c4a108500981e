"""The vocabulary and the activity library, as Turtle files."""
