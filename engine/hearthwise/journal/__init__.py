"""A home's record on disk: what came in, what was inferred, and what has yet to be published."""
