import io
from itertools import combinations
from random import Random

import pytest
from Bio import Phylo

from alignview import AlignviewError
from alignview.export import newick
from tests.export.test_export import exported
from tests.helpers.making import fasta


def tree_of(alignment, *block):
    return exported(alignment, *block, format="newick").decode()


def check_distances(alignment, original, count, seed):
    rows = sorted(Random(seed).sample(range(alignment.shape[0]), count))
    view = alignment.view(filter=[{"by": "row", "in": rows}], sort=[{"by": "name"}])
    trees = [Phylo.read(io.StringIO(text), "newick") for text in (tree_of(view), original)]
    ours, theirs = ({tip.name: tip for tip in tree.get_terminals()} for tree in trees)
    assert list(ours) == [name for name in theirs if name in view.names()]
    assert len(ours) > count / 2
    assert all(len(node.clades) > 1 for node in trees[0].get_nonterminals())
    for a, b in combinations(ours, 2):
        expected = trees[1].distance(theirs[a], theirs[b])
        assert trees[0].distance(ours[a], ours[b]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_tips_are_as_far_apart_as_in_the_whole_tree(load, write, monkeypatch, seed):
    monkeypatch.setattr(newick, "ROWS_AT_ONCE", 7)
    rng, clades = Random(seed), [f"s{row}" for row in range(60)]
    while len(clades) > 1:
        rng.shuffle(clades)
        taken = [clades.pop() for _ in range(min(len(clades), rng.choice([1, 2, 2, 4])))]
        clades.append(f"({','.join(f'{each}:{rng.random() ** 6:.6g}' for each in taken)})")
    alignment = load(["AC"] * 60)
    alignment.attach(write(f"{clades[0]};"))
    check_distances(alignment, f"{clades[0]};", [2, 10, 25, 60][seed], seed)


@pytest.mark.parametrize("name", ["zika_86", "mpox_2000"])
def test_so_are_those_of_real_trees(load, samples, name):
    alignment, tree = load(samples / f"fasta/{name}.fasta.xz"), samples / f"companions/{name}.nwk"
    alignment.attach(tree)
    check_distances(alignment, tree.read_text(), 12, 0)


def test_labels_lengths_and_names_are_written_plainly(load, write):
    alignment = load(fasta(["ACGT"] * 6, ["p/1-4", "p/5-8", "it's:1", "lacking", "b", "c"]))
    text = "((b:0.1,(c:1,'it''s:1':0.1)gone:0.2)gone:0.3,(p:1e-9,x:1)gone:0.7,y:1)'a clade':5;"
    alignment.attach(write(text.replace("gone:0.3", "95:0.3")))
    with pytest.warns(UserWarning, match="tree lacks them: 1 row, such as 'lacking'"):
        written = tree_of(alignment, slice(5), slice(1, 4))
    assert written == "((b:0.1,'it''s:1':0.3)95:0.3,(p/2-4:0,p/6-8:0):0.700000001)'a clade';\n"
    again = load(exported(alignment, slice(5), slice(1, 4)))
    assert again.attach(write(written))["rules"] == {"exact": 4}
    with pytest.raises(AlignviewError, match="needs two tips, and the attached one has 1 of the 2"):
        tree_of(alignment, slice(3, 5))


def test_a_deep_tree_without_lengths_comes_back_as_it_was(load, write):
    text = "(" * 4999 + "s0" + "".join(f",s{row})" for row in range(1, 5000)) + ";\n"
    alignment = load(["AC"] * 5000)
    alignment.attach(write(text))
    assert tree_of(alignment) == text
