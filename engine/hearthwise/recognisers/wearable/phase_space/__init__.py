"""Reconstructed phase spaces with a Gaussian mixture per class (Gani et al. 2019), and their baselines."""
