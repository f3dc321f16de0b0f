"""Each row's changes in blocks of columns: the marks of a genome at a glance, and their names."""
