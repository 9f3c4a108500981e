"""Fitting the knowledge to one home, from some labelled days.

`tapes` records, once, when every piece of evidence held. `rehearsal` plays those tapes through the
engine's own belief and episode nodes, so `search` can try hundreds of settings. `estimates` counts what
can be counted, `learner` puts it together, and `writer` writes the result as OWL.
"""
