"""Rows as sequences: their own numbering, insertions, lengths and identity to a reference."""
