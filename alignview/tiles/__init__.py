"""Tiles: the pieces in which everything on screen travels. docs/stream.md has the protocol."""
