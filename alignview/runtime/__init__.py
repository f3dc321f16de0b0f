"""What work runs on: threads, a cluster, limits, progress, scratch folders and remote files."""
