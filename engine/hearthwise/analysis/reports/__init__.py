"""What the engine knows, for people and for other tools: timelines, checks, explanations and RDF."""
