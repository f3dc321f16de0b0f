import sys
from random import Random

import numpy as np
import pytest

from alignview.attachments.texts import SHORT, Texts

BLANKS = [chr(code) for code in range(sys.maxunicode + 1) if chr(code).isspace()]


def drawn(seed, letters):
    rng = Random(seed)
    sizes = [0, 1, 2, 3, 7, 8, 9, 16, *(SHORT + more for more in (-1, 0, 1, 50))]
    return ["".join(rng.choices(letters, k=rng.choice(sizes))) for _ in range(2000)]


@pytest.mark.parametrize("texts", [[], [""], ["\0"], ["\udcff", "é"], drawn(0, "ab\0é中")])
def test_texts_come_back_as_they_went_in(texts):
    held = Texts.of(texts)
    assert list(held) == [held[at] for at in range(len(held))] == texts
    assert list(held.take(slice(None, None, -2)).compact()) == texts[::-2]
    assert list(Texts.chained([held, Texts.of(["x"]), held])) == [*texts, "x", *texts]


def test_stripping_takes_off_what_python_does():
    # The last four share bytes with blanks, or stand next to them.
    texts = drawn(1, [*BLANKS, *"a\0\x1b!\x08\x0eà…\u200b\u3001"])
    assert list(Texts.of(texts).stripped()) == [text.strip() for text in texts]


def test_a_hash_depends_on_the_text_and_not_on_its_neighbours():
    texts = drawn(2, "a\0")
    together = Texts.of(texts).hashes().tolist()
    assert together == [Texts.of([text]).hashes()[0] for text in texts]
    assert len(set(together)) == len(set(texts))


def test_names_that_differ_little_have_hashes_that_differ_like_random_ones():
    names = [f"sample_{a:c}_and_so{b:c}on_and_{c:c}" for a, b, c in np.ndindex(64, 64, 64)]
    hashes = Texts.of(names).hashes()
    assert len(np.unique(hashes)) == len(names)
    # Chance gives 8 collisions in each half, and 50 less often than once in 10 ** 20.
    for half in (hashes >> 32, hashes & 0xFFFFFFFF):
        assert len(names) - len(np.unique(half)) < 50
