"""Gene annotations: reading them, and placing them on the columns."""
