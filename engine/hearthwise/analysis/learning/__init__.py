"""Fitting the knowledge to one home, from some labelled days.

`traces` records, once, when every piece of evidence held. `rehearsal` plays those traces through the
engine's own belief and episode nodes, so `search` can try hundreds of settings. `estimates` counts what
can be counted, `learner` puts it together, and `writer` writes the result as OWL.
"""
