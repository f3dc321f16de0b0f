"""Views and selections: orders, filters and masks over an unchanged store."""
