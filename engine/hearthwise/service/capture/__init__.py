"""Recording a wearable's samples, or a radio survey, from a broker."""
