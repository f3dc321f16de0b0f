"""What can be attached to an alignment: tables, a tree, a reference and genes."""
