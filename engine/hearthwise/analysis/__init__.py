"""What is done with a whole log: evaluation, learning and reports.

It imports `recognisers` and all that that may.
"""
