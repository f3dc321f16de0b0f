"""The folder of stores: ids, sources, imports and their jobs."""
