"""Attachments and a file's own markup follow their rows and columns."""

import io
import warnings

import pytest
from Bio import AlignIO, Phylo

import alignview
from alignview import AlignviewError
from alignview.views import making
from tests.helpers.making import fasta, rows_of

GENE = "ATGAAAGTTCTGGCATGGGATGAATTTTAA"
REFERENCE = f"CCCCC{GENE}GGGGG"
VARIANT = REFERENCE.replace("GATGAA", "GGTGAA")
GFF = "##gff-version 3\nref\t.\tCDS\t6\t35\t.\t+\t0\tName=S\n"


def text(alignment, form):
    return b"".join(alignment.export(format=form)).decode()


def changes(alignment):
    return [each["name"] for each in alignment.mutations(0, amino_acids=True)]


def marks(alignment):
    store = alignment._store
    found = store.marks(store.everything.rows.indices, store.everything.cols.indices)
    return ["".join(" x"[int(cell)] for cell in row) for row in found]


@pytest.fixture
def furnished(load, write):
    alignment = load(fasta([VARIANT, REFERENCE, REFERENCE], ["var", "ref", "same"]))
    alignment.attach(write("name\tplace\nvar\tPeru\nref\tChad\nsame\tPeru\n"))
    alignment.attach(write("((ref:1,var:1):1,same:2);"))
    alignment.attach(write("column\tscore\n1\t0.5\n10\t0.7\n"))
    alignment.attach("ref", "reference")
    alignment.attach(write(GFF))
    assert changes(alignment) == ["S:D7G"]
    return alignment


def test_a_table_a_tree_and_the_reference_follow_rows_that_move_go_or_are_renamed(furnished):
    edited = furnished.edit(
        [
            {"do": "move_rows", "rows": [2, 1], "to": 0},
            {"do": "rename", "row": 2, "name": "mutant"},
            {"do": "delete_rows", "rows": [0]},
            {"do": "add_consensus"},
        ]
    )
    assert edited.warnings == []
    assert [edited.row_details(row)["metadata"]["place"] for row in range(3)] == [
        "Chad",
        "Peru",
        "",
    ]
    peru = edited.view(filter=[{"by": "metadata", "field": "place", "in": ["Peru"]}])
    assert peru.names() == ["mutant"]
    tree = Phylo.read(io.StringIO(text(edited, "newick")), "newick")
    assert [tip.name for tip in tree.get_terminals()] == ["ref", "mutant"]
    assert [each["name"] for each in peru.mutations()] == ["A25G"]
    assert changes(edited) == ["S:D7G"]


@pytest.mark.parametrize(
    ("edits", "renumbered"),
    [
        ([{"do": "insert_columns", "column": 8, "count": 4}], False),
        (
            [{"do": "insert_gaps", "rows": [row], "column": 2, "count": 3} for row in range(3)],
            False,
        ),
        ([{"do": "insert_gaps", "rows": [1], "column": 9, "count": 2}, {"do": "align"}], False),
        ([{"do": "delete_columns", "col_start": 0, "col_end": 4}], True),
        ([{"do": "align"}, {"do": "delete_columns", "col_start": 0, "col_end": 4}], True),
        ([{"do": "reverse_complement"}], True),
    ],
)
def test_a_whole_gene_names_the_same_change(furnished, edits, renumbered):
    furnished.detach("tracks")
    edited = furnished.edit(edits)
    assert changes(edited) == ["S:D7G"]
    assert edited.translate("S")[:2] == ["MKVLAWGEF*", "MKVLAWDEF*"]
    assert ["may differ from the original's" in each for each in edited.warnings] == [
        True
    ] * renumbered


def test_a_gene_that_is_cut_names_nothing_and_says_so(furnished):
    with pytest.warns(UserWarning) as said:
        edited = furnished.edit([{"do": "delete_columns", "col_start": 9, "col_end": 12}])
    assert "Edits have cut into 1 protein ('S')" in str(said[-1].message)
    with pytest.raises(AlignviewError):
        changes(edited)
    for ask in (edited.amino_acid_changes, edited.translate):
        with pytest.raises(AlignviewError, match="Edits have cut into 'S'"):
            ask("S")
    with pytest.raises(AlignviewError):
        edited.prevalence("S:6G")
    gone = furnished.edit([{"do": "delete_rows", "rows": [1]}])
    assert [each.split(".")[0] for each in gone.warnings] == [
        "Edits have removed the reference",
        "Edits have removed 1 feature ('S')",
    ]


def test_an_attached_sequence_and_tracks_follow_their_columns(load, write):
    alignment = load([VARIANT, REFERENCE])
    alignment.attach(write(fasta([REFERENCE], ["ref"])))
    alignment.attach(write(GFF))
    alignment.attach(write("column\tscore\n1\t0.5\n10\t0.7\n"))
    edited = alignment.edit(
        [
            {"do": "insert_columns", "column": 3, "count": 5},
            {"do": "delete_columns", "col_start": 0, "col_end": 1},
        ]
    )
    assert changes(edited) == ["S:D7G"]
    tracks = edited._store.sidecar.read("tracks").arrays
    assert (tracks["cols"].tolist(), tracks["values_0"].tolist()) == ([13], [pytest.approx(0.7)])


def test_a_file_attached_after_edits_matches_those_and_leaves_the_original(furnished, write):
    renamed = furnished.edit([{"do": "rename", "row": 0, "name": "new"}])
    assert renamed.attach(write("name\tage\nnew\t7\n"))["matched"] == 1
    renamed.detach("tree")
    later = renamed.edit([{"do": "move_rows", "rows": [0], "to": 2}])
    assert later.row_details(2)["metadata"] == {"age": "7"}
    with pytest.raises(AlignviewError, match="none is attached"):
        text(later, "newick")
    assert furnished.row_details(0)["metadata"] == {"place": "Peru"}
    assert "var" in text(furnished, "newick")


def test_a_new_store_has_the_edited_rows_and_what_was_attached(run, write, tmp_path):
    path = write(fasta([VARIANT, REFERENCE], ["var", "ref"]))
    edits = '[{"do": "move_rows", "rows": [1], "to": 0}]'
    options = ["--reference", "ref", "--annotations", write(GFF), "--edits", edits]
    run("import", path, "-o", tmp_path / "new.h5", *options)
    with alignview.open(tmp_path / "new.h5") as saved:
        assert rows_of(saved) == [REFERENCE, VARIANT]
        assert changes(saved) == ["S:D7G"]


def test_marks_are_on_changed_residues_and_move_with_them(load):
    edited = load(["--ACGT--", "ACGTACGT"]).edit(
        [
            {"do": "set", "row": 0, "column": 2, "text": "AGG"},
            {"do": "shift", "rows": [0], "col_start": 2, "col_end": 6, "by": 1},
        ]
    )
    assert marks(edited) == ["    x   ", " " * 8]
    assert marks(edited.edit([{"do": "reverse_complement"}]))[0] == "   x    "
    assert marks(filled := edited.edit([{"do": "fill_ends"}]))[0] == "xxx x  x"
    assert marks(filled.edit([{"do": "clear_ends"}])) == marks(edited)
    aligned = edited.edit([{"do": "align"}])
    assert [
        r for r, mark in zip(rows_of(aligned)[0], marks(aligned)[0], strict=True) if mark == "x"
    ] == ["G"]


def test_a3m_insertions_keep_their_place_in_the_sequence(load):
    alignment = load(">q\nMKVLAWDE\n>a\nM--LyyAWpDEc\n>b\nMKVLAWDE\n", "x.a3m")
    edited = alignment.edit(
        [
            {"do": "shift", "rows": [1], "col_start": 3, "col_end": 5, "by": -2},
            {"do": "set", "row": 1, "column": 2, "text": "G"},
            {"do": "insert_columns", "column": 0, "count": 2},
            {"do": "delete_columns", "col_start": 8, "col_end": 9},
            {"do": "move_rows", "rows": [1], "to": 2},
        ]
    )
    assert text(edited, "fasta-ungapped").split()[-1].upper() == "MLYYGWPEC"
    assert [hit["row"] for hit in edited.search("LYYG")] == [2]
    with pytest.raises(AlignviewError, match="A3M insertions cannot be aligned"):
        alignment.edit([{"do": "align"}])


def test_stockholm_lines_follow_and_a_pair_needs_both_columns(load):
    alignment = load(
        "# STOCKHOLM 1.0\n#=GF ID x\n#=GF NH (a,b,c);\n#=GS b DE second\n"
        "a GGAAACC-\nb GGAAACC-\n#=GR b PP 1234567.\nc GGAAACCA\n#=GC SS_cons <<...>>.\n//\n"
    )
    edited = alignment.edit(
        [
            {"do": "delete_rows", "rows": [0]},
            {"do": "insert_gaps", "rows": [0], "column": 3, "count": 1},
            {"do": "delete_columns", "col_start": 0, "col_end": 1},
            {"do": "insert_columns", "column": 1, "count": 1},
        ]
    )
    written = text(edited, "stockholm")
    read = AlignIO.read(io.StringIO(written), "stockholm")
    assert (str(read[0].seq), read[0].description) == ("G-A-AACC", "second")
    assert read[0].letter_annotations["posterior_probability"] == "2.3.4567"
    assert read.column_annotations["secondary_structure"] == "<....>.."
    assert "#=GF ID x" in written
    assert "NH" not in written


def test_charsets_and_chains_follow_their_columns(load):
    nexus = load(
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=9; format datatype=dna; matrix\n"
        "a ACGTACGTA\nb ACGTACGTA\n; end;\n"
        "begin sets; charset head = 1-4; charset third = 3-9\\3; charset gone = 1; end;\n"
    )
    edits = [
        {"do": "insert_columns", "column": 3, "count": 1},
        {"do": "delete_columns", "col_start": 0, "col_end": 1},
    ]
    with warnings.catch_warnings(action="ignore"):
        sets = load(text(nexus.edit(edits), "nexus"))._store.partitions
    columns = {name: [c for each in ranges for c in range(*each)] for name, ranges in sets.items()}
    assert columns == {"head": [0, 1, 2, 3], "third": [1, 5, 8]}
    complex_ = load("#4,3\t1,2\n>101\t102\nMKVLAWD\n>b\nMKVL---\n", "x.a3m")
    assert text(complex_.edit(edits[1:]), "a3m").startswith("#3,3\t1,2\n")
    assert text(complex_.edit(edits[:1]), "a3m").startswith("#")


def test_a_view_is_made_again_only_if_the_edit_could_change_it(furnished, monkeypatch):
    made, compute = [], making._computed
    monkeypatch.setattr(making, "_computed", lambda *given: made.append(1) or compute(*given))
    by_tree, by_residue = {"sort": [{"by": "tree"}]}, {"sort": [{"by": "residue", "column": 0}]}
    edited = furnished
    for row, names in [(1, ["ref", "var", "same"]), (0, ["var", "ref", "same"])]:
        edited = edited.edit([{"do": "set", "row": row, "column": 0, "text": "A"}])
        assert edited.view(by_tree).names() == ["ref", "var", "same"]
        assert edited.view(by_residue).names() == names
    assert len(made) == 3
    assert edited.edit([{"do": "delete_rows", "rows": [0]}]).view(by_tree).names() == [
        "ref",
        "same",
    ]


@pytest.mark.parametrize(
    "edit", [{"do": "reverse_complement"}, {"do": "align", "col_start": 8, "col_end": 30}]
)
def test_a_reference_that_did_not_move_with_all_the_rows_is_dropped(load, write, edit):
    alignment = load([VARIANT, REFERENCE, REFERENCE])
    alignment.attach(write(fasta([REFERENCE], ["ref"])))
    alignment.attach(write(GFF))
    edited = alignment.edit([edit])
    assert [each.split(".")[0] for each in edited.warnings] == [
        "Edits have removed the reference",
        "Edits have removed 1 feature ('S')",
    ]
    assert edited.mutations() == load(rows_of(edited)).mutations()


def test_reversing_all_rows_leaves_no_annotation_on_the_wrong_columns(load):
    alignment = load("# STOCKHOLM 1.0\na/1-6 GAACAA\nb/1-6 GAACAA\n#=GC SS_cons <..>..\n//\n")
    edited = alignment.edit([{"do": "reverse_complement"}])
    assert edited.tracks() == {"SS_cons": "......"}
    assert ["keep their ranges" in edited.warnings[0], "left out" in edited.warnings[1]] == [
        True
    ] * 2


def test_a_name_with_a_blank_gets_a_warning(load):
    with pytest.warns(UserWarning, match="will be read back as 'Homo'"):
        load(["AC"]).edit([{"do": "rename", "row": 0, "name": "Homo sapiens"}])
