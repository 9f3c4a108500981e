"""The classifiers and streams that the methods share, as plain arrays."""
