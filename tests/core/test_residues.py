import pytest

from alignview import AlignviewError


def test_the_consensus_takes_a_threshold_and_iupac_codes(load):
    alignment = load(["AAAA-", "AAAC-", "AAGG-", "AGGTA"])
    assert alignment.consensus() == "AAAA-"
    assert alignment.consensus(threshold=0.75) == "AANN-"
    assert alignment.consensus(threshold=0.8, iupac=True) == "ARRN-"
    with pytest.raises(AlignviewError, match="from 0 to 1"):
        alignment.consensus(threshold=80)
