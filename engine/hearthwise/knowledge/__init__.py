"""From OWL files and a home to a compiled `Model`.

`sources` reads the files, and `ontology` merges and checks them. `conditions` and `definitions` read the
activity language. `hermit` classifies. `classes` and `compiler` turn the result into matcher nodes, and
`cache` keeps them. Only `cache` is imported on a warm start.
"""
