"""The viewer inside a notebook."""
