"""Care rules, as Turtle files. Every file here is loaded beside the activity library."""
