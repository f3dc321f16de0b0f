"""How rows differ from a reference or from one another, in residues and in amino acids."""
