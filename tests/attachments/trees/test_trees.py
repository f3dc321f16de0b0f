import io
import random

import dendropy
import pytest
from Bio import Phylo

from alignview import AlignviewError
from alignview.core.spans import Span
from alignview.tiles import branches
from alignview.tiles.kinds import frame
from tests.helpers.making import fasta

BY_TREE = [{"by": "tree"}]


def random_newick(names, rng):
    if len(names) == 1:
        return f"{names[0]}:{rng.randint(1, 9)}"
    cuts = [
        0,
        *sorted(rng.sample(range(1, len(names)), min(len(names) - 1, rng.randint(1, 2)))),
        len(names),
    ]
    children = (random_newick(names[cuts[at] : cuts[at + 1]], rng) for at in range(len(cuts) - 1))
    return f"({','.join(children)}):{rng.randint(1, 9)}"


@pytest.mark.parametrize("seed", range(5))
def test_the_tree_of_a_filtered_view_is_biopythons_pruned_tree(load, write, seed):
    rng, names = random.Random(seed), [f"s{row}" for row in range(40)]
    newick = random_newick(rng.sample([*names[:36], "x", "y"], 38), rng) + ";"
    alignment, kept = load(["A"] * 40), sorted(rng.sample(range(40), 25))
    alignment.attach(write(newick))
    view = alignment.view(sort=BY_TREE, filter=[{"by": "row", "in": kept}])
    tree = Phylo.read(io.StringIO(newick), "newick")
    tips = [tip.name for tip in tree.get_terminals() if tip.name in view.names()]
    assert view.names() == tips + [names[row] for row in kept if row >= 36]

    # Each clade that has two or more branches left is a fork, at the middle of its rows.
    root, expected = tree.common_ancestor(tips), []
    for clade in root.find_clades():
        rows = [tips.index(tip.name) for tip in clade.get_terminals() if tip.name in tips]
        alive = [c for c in clade.clades if any(tip.name in tips for tip in c.get_terminals())]
        if rows and len(alive) != 1:
            expected.append(((min(rows) + max(rows) + 1) / 2, root.distance(clade)))
            if len(rows) > 1:
                of = view.store_rows()[[min(rows), max(rows)]].tolist()
                inside = alignment.view(filter=[{"by": "clade", "of": of}]).names()
                assert set(inside) == {tip.name for tip in clade.get_terminals()} - {"x", "y"}
    lines = branches.lines_in(view._matrix, Span(0, 25), 1)
    assert sorted((y, round(x * lines["extent"])) for y, _, x in lines["level"]) == sorted(expected)
    assert len(lines["upright"]) == len(expected) - len(tips)


@pytest.mark.parametrize(
    "content",
    [
        "[&R] (('c d'[&x={1,2}]:1e-3,'it''s':2)95:0.1,\n (b , a)[&posterior=0.9]:3) root ;",
        "#NEXUS\nbegin trees;\ntranslate 1 a, 2 b, 3 'c d', 4 'it''s';\n"
        "tree t [&lnP=-1] = [&U] ((3,4)95,(2,1));\nend;",
    ],
)
def test_quotes_comments_and_support_values_are_understood(load, write, content):
    alignment = load(fasta(["A"] * 4, ["a", "b", "c_d", "it's"]))
    assert alignment.attach(write(content))["matched"] == 4
    view = alignment.view(sort=BY_TREE)
    assert view.names() == ["c_d", "it's", "b", "a"]
    assert branches.clade_at(view._matrix, 0, 0.001) == {
        "row_start": 0,
        "row_end": 2,
        "of": [2, 3],
        "label": "95",
    }
    assert alignment.view(sort=BY_TREE, collapse=[{"of": [0, 1]}]).names() == ["c_d", "it's", "b"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("((s0,s1);", "brackets open"),
        ("(s0,s1));", "character 8: this '\\)' closes nothing"),
        ("(s0:x,s1);", "no branch length"),
        ("('s0,s1);", "no partner"),
        ("(p,q);", "no tip is named"),
        ("#NEXUS\nbegin data;", "no TREE"),
        ("words", "no Newick"),
    ],
)
def test_a_bad_tree_is_refused_with_its_cause(load, write, content, cause):
    with pytest.raises(AlignviewError, match=cause):
        load(["A", "C"]).attach(write(content), "tree")


def test_a_ladder_100000_deep_comes_in_small_tiles(load, write):
    count = 100_000
    alignment = load(["A"] * count)
    alignment.attach(
        write("(" * (count - 1) + "s0" + "".join(f",s{row})" for row in range(1, count)) + ";")
    )
    for key in ("tree/0/200/0", "tree/4/9/0", "tree/9/0/0"):
        assert 200 < len(frame(alignment._matrix, key)) < 30_000
    assert alignment.view(filter=[{"by": "clade", "of": [5, 70_000]}]).shape[0] == 70_001


@pytest.mark.parametrize("colon", ["[&h=0]:[&rate=0.2]", ":[&rate={1,2}] [x] ", "[&h=0] : "])
def test_beast_comments_on_either_side_of_a_colon_are_read_as_in_dendropy(load, write, colon):
    newick = "((1:1.5,3:1.25)[&posterior=0.9]:0.5,2:2.0E0);".replace(":", colon)
    text = f"#NEXUS\nBegin trees;\n Translate 1 A, 2 B, 3 C;\ntree T = [&R] {newick}\nEnd;\n"
    alignment, tree = load(fasta(["A"] * 3, "ABC")), dendropy.Tree.get(data=text, schema="nexus")
    alignment.attach(write(text))
    view = alignment.view(sort=BY_TREE)
    assert view.names() == [tip.taxon.label for tip in tree.leaf_node_iter()] == ["A", "C", "B"]
    lines = branches.lines_in(view._matrix, Span(0, 3), 1)
    depths = sorted(x * lines["extent"] for _, _, x in lines["level"])
    assert depths[1:] == pytest.approx(
        sorted(node.distance_from_root() for node in tree.nodes() if node.parent_node), abs=1e-3
    )
    assert branches.clade_at(view._matrix, 0, 0.1)["label"] == "0.9"


def test_a_collapsed_clade_counts_the_views_rows_and_a_negative_length_is_warned_of(client, upload):
    root = upload(["A", "A", "C", "C"])
    report = client.post(f"{root}/attachments?name=t", data="((s0:1,s1:-1,s2:1):1,s3:1);").json
    assert "Taken as 0: 1 negative branch length." in report["warnings"]
    for filters, rows in [([], 3), ([{"by": "residue", "column": 0, "in": "A"}], 2)]:
        spec = {"collapse": [{"of": [0, 2]}], "filter": filters}
        view = client.post(f"{root}/views", json=spec).json["id"]
        assert client.get(f"{root}/layout?view={view}").json["tree"]["collapsed"][0]["rows"] == rows
