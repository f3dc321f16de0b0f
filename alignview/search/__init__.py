"""Finding rows by name, and motifs in their residues."""
