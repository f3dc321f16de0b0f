"""Gene annotations: reading them, placing them on the columns, and translating their proteins."""
