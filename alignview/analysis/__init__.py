"""Questions about all the rows: search, views, comparison, sequence space."""
