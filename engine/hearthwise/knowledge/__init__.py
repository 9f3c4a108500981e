"""From OWL files and a home to a compiled model, by way of HermiT; and the pipeline that runs the two.

It imports `domain`, `core` and `inputs`.
"""
