"""The home file, and folders of them."""
