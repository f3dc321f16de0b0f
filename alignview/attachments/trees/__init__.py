"""Trees: reading one, and its order and clades."""
