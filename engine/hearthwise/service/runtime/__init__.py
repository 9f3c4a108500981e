"""A message's way through a running home: ingest, process, store, acknowledge, publish."""
