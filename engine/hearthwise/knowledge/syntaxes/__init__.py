"""Readers of the syntaxes that rdflib lacks, or would fetch things for."""
