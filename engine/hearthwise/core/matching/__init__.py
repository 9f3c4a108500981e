"""The incremental matcher: a graph of conditions in which only what changed is evaluated again."""
