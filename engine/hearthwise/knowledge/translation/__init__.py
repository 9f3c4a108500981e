"""What the conditions and the evidence mean in OWL, and what HermiT makes of that."""
