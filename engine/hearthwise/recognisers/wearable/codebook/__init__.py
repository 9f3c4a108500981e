"""Codebooks per sensor, support vector machines and the fusion of devices (Köping et al. 2018)."""
