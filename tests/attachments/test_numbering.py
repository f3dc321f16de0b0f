import numpy as np
import pytest

from alignview.attachments import numbering
from alignview.attachments.numbering import Growing, Numbering


@pytest.mark.parametrize("spread", [300, 2**63 - 1], ids=["all in two slots", "scattered"])
def test_hashes_are_numbered_as_a_dictionary_would(monkeypatch, spread):
    monkeypatch.setattr(numbering, "ROOMY", 16)
    monkeypatch.setattr(numbering, "PLACED_AT_ONCE", 100)
    rng = np.random.default_rng(0)
    pool = np.append(rng.integers(-spread, spread, 3000), [0] * 30)
    table, seen = Numbering(), {}
    for size in [0, 1, 5, 900, 2, 2000, 2000]:
        hashes, firsts = rng.choice(pool, size), []
        for at, each in enumerate(hashes.tolist()):
            if each not in seen:
                seen[each] = len(seen)
                firsts.append(at)
        numbers, new = table.add(hashes)
        assert (numbers.tolist(), new.tolist()) == ([seen[each] for each in hashes], firsts)
        assert table.find(pool).tolist() == [seen.get(each, -1) for each in pool]


def test_a_growing_array_widens_only_as_far_as_its_numbers_need():
    grown, numbers = Growing(), [255, 256, 65_535, 65_536, 2**32 - 1, 2**32, 3]
    sizes = []
    for number in numbers:
        grown.extend(np.array([number]))
        sizes.append(grown.array.itemsize)
    assert (grown.array.tolist(), sizes) == (numbers, [1, 2, 2, 4, 4, 8, 8])
