"""What can be asked of live homes, as JSON. It knows nothing of HTTP."""
