import io
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from alignview import AlignviewError
from tests.browser.screen import COLOURS
from tests.export.test_export import exported
from tests.helpers.consumers import needs, run_in
from tests.helpers.making import DNA, PROTEIN, fasta, folded, random_cells, slow_consensus, texts

poppler = needs("pdftotext", "pdffonts", "pdftoppm")


def svg_texts(data):
    return list(ElementTree.fromstring(data).iter("{http://www.w3.org/2000/svg}text"))


def words(data):
    return [node.text for node in svg_texts(data)]


def upward_numbers(data):
    turned = (node for node in svg_texts(data) if "rotate(-90" in node.get("transform"))
    return [int(node.text.replace(",", "")) for node in turned]


def pixels_of(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB")).astype(int)


def area(pixels, colour):
    return (np.abs(pixels - colour).max(axis=2) <= 1).sum()


@pytest.fixture
def pdf_words(tmp_path):
    """Each word that Poppler finds, with the x and y of its middle."""

    def found(data):
        (tmp_path / "f.pdf").write_bytes(data)
        page = run_in(tmp_path, "pdftotext -bbox f.pdf -")
        pattern = r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>'
        return [
            (text, (float(a) + float(c)) / 2, (float(b) + float(d)) / 2)
            for a, b, c, d, text in re.findall(pattern, page)
        ]

    return found


def line_after(found, label):
    """The letters to the right of a label, by their x."""
    x, y = next((x, y) for text, x, y in found if text == label)
    return {at: text for text, at, down in found if abs(down - y) < 3 and at > x}


def in_columns(found, label):
    xs, line = sorted(line_after(found, "Consensus")), line_after(found, label)
    return "".join(next((c for at, c in line.items() if abs(at - x) < 1), " ") for x in xs)


def test_an_svg_holds_names_as_text_and_wraps_into_blocks(run, write):
    path = write(fasta(random_cells(2, 50), ["<script>$x$&", "b"]))
    svg = ElementTree.fromstring(run("export", path, "--format", "svg", "--wrap", 20).stdout_bytes)
    labels = [node.text for node in svg.iter("{http://www.w3.org/2000/svg}text")]
    assert (labels.count("<script>$x$&"), labels.count("Consensus"), "50" in labels) == (3, 3, True)
    logo = run("export", path, "--format", "svg", "--logo-only").stdout
    assert ("bits" in logo, "Consensus" in logo) == (True, False)


def test_a_png_has_the_pages_colours_in_the_right_amounts(load):
    png = Image.open(io.BytesIO(exported(load(["AAAC"] * 30), format="png", dpi=144)))
    pixels = np.asarray(png.convert("RGB")).astype(int)
    areas = {
        base: (np.abs(pixels - colour).max(axis=2) <= 1).sum() for base, colour in COLOURS.items()
    }
    assert 0.7 * 90 * 16 * 20 < areas["A"] < 90 * 16 * 20
    assert (areas["C"] / areas["A"], areas["G"]) == (pytest.approx(1 / 3, rel=0.1), 0)


def test_a_figure_too_large_is_refused(load):
    with pytest.raises(AlignviewError, match="fewer rows or columns"):
        exported(load(random_cells(600, 600)), format="svg")


@poppler
@pytest.mark.parametrize("reference", [None, 4])
@pytest.mark.parametrize(("letters", "standard"), [("ACGTUacgtu--.~N", DNA), ("TUtLKE-.", PROTEIN)])
def test_what_equals_the_reference_or_else_the_consensus_is_a_dot(
    load, pdf_words, reference, letters, standard
):
    rows = texts(random_cells(5, 620, letters))
    alignment = load(rows, alphabet="dna" if standard == DNA else "protein")
    asked = {"format": "pdf", "reference": reference, "differences": True}
    found = pdf_words(exported(alignment, slice(0, 4), slice(10, 620), **asked))
    consensus = "".join(slow_consensus("".join(col), standard) for col in zip(*rows, strict=True))
    against = consensus if reference is None else rows[reference]
    for at, row in enumerate(rows[:4]):
        expected = ""
        for own, theirs in zip(row, against, strict=True):
            same = folded(own, standard) == folded(theirs, standard)
            expected += own if not same else " " if own in "-.~" else "·"
        assert in_columns(found, f"s{at}") == expected[10:]
    said = " ".join(text for text, _, _ in found)
    assert ("same as the consensus" if reference is None else "same as the reference s4") in said
    if reference:
        assert in_columns(found, "Reference:") == against[10:]


def test_only_differences_keep_their_colours(load):
    alignment = load(["AAAA", *["ACAA"] * 20, *["A-AA"] * 20])
    whole, dots = (
        pixels_of(exported(alignment, format="png", dpi=72, reference=0, differences=differences))
        for differences in (False, True)
    )
    assert area(dots, COLOURS["C"]) == area(whole, COLOURS["C"]) > 20 * 50
    assert 0 < area(dots, COLOURS["A"]) < 5 * 80
    assert area(dots, (223, 227, 232)) > 20 * 60 > 10 * area(whole, (223, 227, 232))


@poppler
def test_a_references_positions_stand_over_their_residues(load, pdf_words):
    reference = "MK---VLAAGH--WYEEDRSTNQ"
    alignment = load(fasta([reference, "L" * 23], ["P1/101-118", "other"]))
    found = pdf_words(exported(alignment, rows=slice(1, 2), format="pdf", reference=0))
    xs = sorted(line_after(found, "Consensus"))
    residues = [x for x, letter in zip(xs, reference, strict=True) if letter != "-"]
    assert {int(text): x for x, text in line_after(found, "position").items()} == {
        number: pytest.approx(residues[number - 101], abs=1) for number in (101, 105, 110, 115)
    }


def test_scattered_columns_each_have_their_number_and_the_references(load):
    rows = ["AC-GTACGTTAC", "ACTGAACGTCAC", "TCAGTACGTTAG"]
    varied = [at for at in range(12) if len({row[at] for row in rows} - {"-"}) > 1]
    columns = [at + 1 for at in varied]
    positions = [len(rows[0][: at + 1].replace("-", "")) for at in varied if rows[0][at] != "-"]
    view = load(rows).view(columns={"variable": True})
    assert upward_numbers(exported(view, format="svg", wrap=2)) == columns
    assert upward_numbers(exported(view, format="svg", logo_only=True)) == columns
    assert upward_numbers(exported(view, format="svg", reference=1)) == columns
    assert upward_numbers(exported(view, format="svg", reference=0)) == columns + positions
    assert upward_numbers(exported(load(rows), format="svg", reference=0)) == []


def test_the_command_rest_and_python_draw_the_same_figure(run, write, load, client, upload):
    rows = ["ACGTAC", "AC-TAA", "TCGTAC"]
    asked = ["export", write(rows), "--format", "pdf", "--differences"]
    expected = exported(load(rows), format="pdf", reference=1, differences=True)
    assert run(*asked).stdout_bytes != expected
    assert run(*asked, "--reference", "s1").stdout_bytes == expected
    response = client.get(f"{upload(rows)}/export?format=pdf&reference=1&differences=1")
    assert (response.data, response.mimetype) == (expected, "application/pdf")


def test_a_reference_from_a_file_is_named_as_text(run, write):
    reference = write(">$<b>$\nACGA\n", "ref.fasta")
    svg = run("export", write(["ACGT", "ACCT"]), "--format", "svg", "--reference", reference)
    assert "Reference: $<b>$" in words(svg.stdout_bytes)


@poppler
def test_a_pdf_has_truetype_fonts_and_the_same_bytes_in_any_process(write, tmp_path):
    command = [sys.executable, "-m", "alignview", "export", write(["ACGT", "AC-A"]), "--format=pdf"]
    first, second = (
        subprocess.run(
            command,
            env=os.environ | {"PYTHONHASHSEED": seed, "SOURCE_DATE_EPOCH": seed + "0" * 8},
            capture_output=True,
            check=True,
        )
        for seed in "12"
    )
    assert (first.stdout, second.stderr) == (second.stdout, b"")
    (tmp_path / "f.pdf").write_bytes(first.stdout)
    fonts = run_in(tmp_path, "pdffonts f.pdf").splitlines()[2:]
    assert {"TrueType" in font for font in fonts} == {True}


@poppler
def test_a_pdf_looks_like_the_png(load, tmp_path):
    alignment, asked = load(random_cells(9, 40)), {"reference": 0, "differences": True}
    (tmp_path / "f.pdf").write_bytes(exported(alignment, format="pdf", **asked))
    run_in(tmp_path, "pdftoppm -r 288 -png -singlefile f.pdf f")
    pictures = (
        (tmp_path / "f.png").read_bytes(),
        exported(alignment, format="png", dpi=288, **asked),
    )
    pdf, png = (pixels_of(each)[:700, :1500].max(axis=2) < 90 for each in pictures)
    assert (pdf & png).sum() > 0.5 * (pdf | png).sum()


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_a_figure_says_which_characters_it_cannot_draw(load, kind):
    alignment = load(fasta(["ACGT"] * 2, ["é测", "试"]))
    with pytest.warns(UserWarning, match="The font lacks '测试',"):
        assert exported(alignment, rows=slice(0, 1), format=kind, reference=1)


def test_a_pdf_wider_than_readers_take_is_warned_of(load):
    with pytest.warns(UserWarning, match="stop at 200. Wrap it"):
        load(random_cells(2, 1900)).export(format="pdf")


def test_the_entropy_strip_fades_where_few_rows_have_a_residue(load):
    pixels = pixels_of(exported(load(["AAA", "AA-", "AN-", "A--"]), format="png", dpi=72))
    for share in (1, 1 / 2, 1 / 4):
        colour = np.round(255 - (255 - np.array([0xCF, 0xE0, 0xF1])) * share)
        assert area(pixels, colour) == pytest.approx(64, abs=16)


def test_the_key_names_the_colours_that_are_used(load):
    said = set(words(exported(load(["MKVLE", "MRILD"]), format="svg")))
    assert {"aliphatic", "basic", "acidic", "paler: fewer rows"} <= said
    assert not said & {"aromatic", "same as the consensus"}
    assert "over 80%" in words(exported(load(["ACGT"]), format="svg", colours="identity"))
