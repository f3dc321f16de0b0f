"""Edits: a list of changes that is laid over an unchanged store."""
