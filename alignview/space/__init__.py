"""Sequence space: the map of the rows, and focus on some of them."""
