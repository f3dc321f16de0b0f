"""Spans, residues, errors and options: pure values and functions."""
