"""The carer's page and its HTTP API.

It imports `service` and all that that may.
"""
