"""From HermiT's classification to the matcher's nodes."""
