"""What can be attached to an alignment: a table, a tree, genes, and numbers for columns."""
