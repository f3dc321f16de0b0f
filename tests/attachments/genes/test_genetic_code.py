from itertools import product

import pytest
from Bio.Data import CodonTable

from alignview.attachments.genes.genetic_code import amino_acids, genetic_codes


@pytest.mark.parametrize("code", genetic_codes())
def test_every_codon_with_any_ambiguity_is_read_as_biopython_reads_it(code):
    table = CodonTable.ambiguous_dna_by_id[code]

    def amino_acid(codon):
        if "-" in codon:
            return "-" if codon == "---" else "X"
        try:
            return table.forward_table[codon]
        except (KeyError, CodonTable.TranslationError):
            return "*" if codon in table.stop_codons else "X"

    codons = map("".join, product("-ACMGRSVTWYHKDBN", repeat=3))
    assert amino_acids(code).tobytes().decode() == "".join(map(amino_acid, codons))
