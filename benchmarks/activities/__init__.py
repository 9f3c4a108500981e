"""Activities and alerts in real homes."""
