"""From ontology files to axioms, conditions and definitions, as told."""
