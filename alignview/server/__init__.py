"""The Flask service. Only this package knows Flask."""
