"""Queries of mutations and fields: their text, their terms, and the rows that match."""
