"""Postures and falls from a device on a wrist, on a thigh or in a pocket."""
