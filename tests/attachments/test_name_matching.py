import re
import unicodedata
from random import Random

import pytest

from alignview import AlignviewError
from alignview.attachments import row_names, texts
from alignview.attachments.name_matching import NameIndex
from alignview.attachments.reports import summary
from tests.helpers.making import fasta

GISAID = [
    "hCoV-19/Peru/AB-1/2021|EPI_ISL_0000001|2021-03-01",
    "hCoV-19/Hong Kong/CD-2/2021|EPI_ISL_0000002|2021-03-02",
    "hCoV-19/Hong Kong/CD-3/2021|EPI_ISL_0000003|2021-03-03",
]


@pytest.fixture
def matched(load, write):
    """The report, and the place in the table of each row's record."""

    def matched(headers, names, **options):
        alignment = load(fasta(["ACGT"] * len(headers), headers))
        lines = [f"{name}\tr{at}\n" for at, name in enumerate(names)]
        report = alignment.attach(write("id\tplace\n" + "".join(lines)), **options)
        places = [alignment.row_details(row)["metadata"]["place"] for row in range(len(headers))]
        return report, [int(place[1:]) if place else None for place in places]

    return matched


@pytest.mark.parametrize(
    ("headers", "names", "rule"),
    [
        (GISAID, [header.split("|")[0] for header in GISAID], "field 1 of the header"),
        (GISAID, [header.split("|")[1] for header in GISAID], "field 2 of the header"),
        (["sp|P1|A_HUMAN one", "sp|P2|A_MOUSE two"], ["P1", "P2"], "field 2 of the header"),
        (["gb|ZZ01.1|", "gb|ZZ02.3|"], ["ZZ01", "ZZ02"], "field 2 of the header"),
        (["ZZ01", "ZZ02"], ["x|ZZ01|Peru", "y|ZZ02|Peru"], "field 2 of the file's names"),
        (["ZZ01.1 a", "ZZ02.2 b"], ["ZZ01", "ZZ02"], "an accession without its version"),
        (["ZZ01", "ZZ02"], ["ZZ01.1", "ZZ02.12"], "an accession without its version"),
        (["A/x(1):2|b", "P1/3-9"], ["A_x_1__2_b", "P1_3_9"], "ignoring punctuation"),
        (["E. coli (K12)", "E. coli (B)"], ["E__coli__K12_", "E._coli_B"], "ignoring punctuation"),
        (["_R_one", "two"], ["one", "_R_two"], "ignoring MAFFT's _R_"),
    ],
)
def test_names_match_as_pipelines_respell_them(matched, headers, names, rule):
    report, places = matched(headers, names[::-1])
    assert places == list(range(len(headers)))[::-1]
    assert (report["key"], report["rules"], report["warnings"]) == ("id", {rule: len(headers)}, [])
    assert f"({len(headers)} by {rule})" in summary(report)


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        (["ZZ01.1", "ZZ01.2"], ["ZZ01"]),
        (["ZZ01"], ["ZZ01.1", "ZZ01.2"]),
        (["a:b", "a(b"], ["a_b"]),
        (["Abc", "aBc"], ["abc"]),
        (["x1|Peru", "x2|Peru"], ["Peru"]),
    ],
)
def test_a_doubtful_name_is_never_matched(matched, headers, names):
    report, places = matched(["sure", *headers], ["sure", *names])
    assert places == [0] + [None] * len(headers)
    assert "more than one way" in report["warnings"][0]
    with pytest.raises(AlignviewError, match="more than one way"):
        matched(headers, names, key="id")


def test_other_versions_and_dates_do_not_match_but_domains_share_a_record(matched):
    headers = ["sure", "ZZ01.1", "x|2021-03-01", "P1/1-50", "P1/60-99", "ZZ02.1", "ZZ02.2"]
    names = ["sure", "ZZ01.2", "2021-03-01", "P1", "ZZ02.1", "ZZ02"]
    assert matched(headers, names)[1] == [0, None, None, 3, 3, 4, None]


def test_the_key_is_found_beside_dates_that_the_headers_hold_too(load, write):
    records = [header.split("|") for header in GISAID]
    table = "".join(f"{date}\t{accession}\tB.1\n" for _, accession, date in records)
    alignment = load(fasta(["ACGT"] * 3, GISAID))
    report = alignment.attach(write(f"Collection date\tAccession ID\tLineage\n{table}"))
    assert (report["key"], report["matched"]) == ("Accession ID", 3)
    assert alignment.attach(write(table))["matched"] == 3


def drawn_names(rng, count):
    parts = ["a", "B", "É", "é", "e\u0301", "_", "/", "-", "7", "/1-2", "/1-" + "2" * 15]
    return ["".join(rng.choices(parts, k=rng.randint(1, 4))) for _ in range(count)]


@pytest.fixture
def index_of(load, monkeypatch):
    monkeypatch.setattr(row_names, "ROWS_AT_ONCE", 70)
    monkeypatch.setattr(texts, "TEXTS_AT_ONCE", 90)
    return lambda headers: NameIndex(load(fasta(["ACGT"] * len(headers), headers))._store)


def test_an_exact_name_matches_where_it_first_stands(index_of):
    rng = Random(0)
    rows = drawn_names(rng, 500)
    names = rng.sample(rows * 2, 1000)
    index = index_of([row + rng.choice(["", " of Peru", "\tx y"]) for row in rows])
    assert index.match(names).entries.tolist() == [names.index(row) for row in rows]


def test_names_are_known_but_for_case_blanks_and_ranges(index_of):
    def loose(name):
        unranged = re.sub(r"/\d{1,15}-\d{1,15}$", "", unicodedata.normalize("NFC", name))
        return unranged.replace(" ", "_").lower()

    rng = Random(1)
    rows = drawn_names(rng, 300)
    headers = [row + rng.choice(["", " a", " B/1-2"]) for row in rows]
    known, index = set(map(loose, rows + headers)) - {""}, index_of(headers)
    for name in drawn_names(rng, 600):
        assert index.count_known([name]) == (loose(name) in known), name
