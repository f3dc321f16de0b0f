import gzip

import numpy as np
import pytest

import alignview
from alignview import AlignviewError
from tests.helpers.making import fasta

NAMES = ["a1", "b2", "c3", "d4", "e5"]
TABLE = [
    ["country", "id", "size", "date"],
    ["Perú", "c3", "1.5", "2022-10-XX"],
    ["Chile", "a1", "10", "2022-10-31"],
    ["Perú", "b2", "-2.25", "2021"],
    ["Perú", "zz9", "3", "2020-01-01"],
    ["", "d4", "", ""],
]


def joined(separator, table=TABLE):
    return "".join(separator.join(record) + "\n" for record in table)


@pytest.fixture
def alignment(load):
    return load(fasta(["AAGT", "ACGT", "ACGA", "AAGT", "AAGT"], NAMES))


def names(alignment, **spec):
    return " ".join(alignment.view(spec).names())


def by(field, **rule):
    return [{"by": "metadata", "field": field, **rule}]


@pytest.mark.parametrize(
    "content",
    [
        joined("\t"),
        "Sample,,Measured,\n" + joined(",").replace("d4,,", "d4,#DIV/0!,"),
        joined(",").replace("Perú", '"Perú"').replace("\n", "\r\n").encode("utf-8-sig"),
        joined("\t").encode("utf-16"),
        ("sep=;\nMy samples;;;\n;;;\n" + joined(";").replace(".", ",") + ";;;\n").encode("cp1252"),
        gzip.compress(joined(", ").encode(), mtime=0),
    ],
    ids=["tsv", "merged headings", "excel", "unicode text", "european", "gzip"],
)
def test_a_table_as_spreadsheets_save_it_reads_the_same(alignment, write, content):
    report = alignment.attach(write(content))
    assert (report["kind"], report["key"], report["matched"]) == ("metadata", "id", 4)
    assert (report["unmatched_rows"], report["extra_names"]) == (["e5"], ["zz9"])
    assert report["fields"] == {"country": "category", "size": "number", "date": "date"}
    assert names(alignment, filter=by("country", **{"in": ["Perú"]})) == "b2 c3"
    assert names(alignment, sort=by("size")) == "b2 c3 a1 d4 e5"
    assert names(alignment, sort=by("size", descending=True)) == "a1 c3 b2 d4 e5"
    assert names(alignment, filter=by("size", min=1.5, max=2)) == "c3"
    assert names(alignment, group="country", sort=by("date", descending=True)) == "a1 c3 b2 d4 e5"


def test_a_partial_date_stays_only_if_all_of_it_is_within_the_bounds(alignment, write):
    alignment.attach(write(joined("\t")))
    assert names(alignment, filter=by("date", min="2022-10")) == "a1 c3"
    assert names(alignment, filter=by("date", min="2022-10-15")) == "a1"
    assert names(alignment, filter=by("date", max="2022-10")) == "a1 b2 c3"


def test_day_and_month_are_never_guessed(alignment, write):
    path = write("id,when\na1,01/02/2024\nb2,02/01/2024\n")
    report = alignment.attach(path)
    assert (report["fields"]["when"], "dmy or mdy" in report["warnings"][0]) == ("category", True)
    for order, first in [("dmy", "b2"), ("mdy", "a1")]:
        assert alignment.attach(path, dates=order)["fields"]["when"] == "date"
        assert names(alignment, sort=by("when")).startswith(first)
    assert (
        alignment.attach(write("id,when\na1,01/02/2024\nb2,13/01/2024\n"))["fields"]["when"]
        == "date"
    )
    assert "point or comma" in alignment.attach(write("id;n\na1;1,234\nb2;2\n"))["warnings"][0]


def test_a_table_may_have_no_header_or_another_key(alignment, write):
    report = alignment.attach(write("z9\tx\na1\ty\nb2\tz\n"))
    assert (report["key"], list(report["fields"]), report["extra"]) == (None, ["field 2"], 1)
    path = write("one,two\na1,c3\nb2,nobody\n")
    assert [alignment.attach(path, key=key)["matched"] for key in (None, "two")] == [2, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("id,x\nnobody,1\n", "no field holds the names"),
        ("id,x\na1,1\nb2,2\nc3,1,2\n", "record 4.*3 cells"),
        (bytes(99), "binary"),
    ],
)
def test_a_bad_table_leaves_the_earlier_one(alignment, write, content, cause):
    alignment.attach(write(joined("\t")))
    with pytest.raises(AlignviewError, match=cause):
        alignment.attach(write(content), "metadata")
    assert alignment.row_details(0)["metadata"]["country"] == "Chile"


def test_replacing_a_table_changes_the_views_of_it(alignment, write):
    for peru in ("a1", "e5"):
        alignment.attach(write(f"id,country\n{peru},Peru\nb2,Chile\n"))
        assert names(alignment, filter=by("country", **{"in": ["Peru"]})) == peru
    alignment.detach("metadata")
    with pytest.raises(AlignviewError, match="none is attached"):
        names(alignment, sort=by("country"))


def test_two_groups_are_told_apart_by_ranked_columns(alignment, write):
    alignment.attach(write(joined("\t")))
    peru = {"in": ["Perú"]}
    ranked = alignment.compare(
        {"filter": by("country", **peru)}, {"filter": by("country", **peru, **{"not": True})}
    )
    assert [(entry["column"], entry["score"]) for entry in ranked] == [(1, 1), (3, 0.5)]
    assert (ranked[0]["a"], ranked[0]["b"]["residue"]) == ({"residue": "C", "share": 1}, "A")


def test_attaching_works_from_import_and_rest_and_lasts(run, write, tmp_path, new_client, upload):
    source, table = write(fasta(["AC"] * 5, NAMES)), write(joined("\t"), "t.tsv")
    said = run(
        "import", source, "-o", tmp_path / "s.h5", "--metadata", table, "--tree", write("(b2,a1);")
    ).stderr
    assert "t.tsv: 4 of 5 rows matched; 1 did not, such as 'e5'" in said
    assert names(alignview.open(tmp_path / "s.h5"), sort=[{"by": "tree"}]).startswith("b2 a1 c3")

    url = f"{upload(source.read_text())}/attachments"
    assert new_client(read_only=True).put(f"{url}/metadata", data=joined(",")).status_code == 403
    assert new_client().put(f"{url}/metadata", data=joined(",")).json["matched"] == 4
    assert list(new_client().get(url).json) == ["metadata"]
    assert new_client().delete(f"{url}/metadata").status_code == 204
    assert new_client().get(url).json == {}


@pytest.mark.parametrize(
    ("file", "companion", "rows"),
    [
        ("zika_86.fasta.xz", "zika_86.metadata.tsv", 86),
        ("zika_86.fasta.xz", "zika_86.nwk", 86),
        ("greengenes_85_otus_16S.fasta.gz", "greengenes_97_taxonomy.txt.gz", 4797),
    ],
)
def test_real_companions_match_every_row(load, samples, file, companion, rows):
    report = load(samples / "fasta" / file).attach(samples / "companions" / companion)
    assert (report["matched"], report["warnings"]) == (rows, [])
    assert report.get("key") in (None, "#name")


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("20XX-XX-XX", "2000-01-01", "2099-12-31"),
        ("201X", "2010-01-01", "2019-12-31"),
        ("2020-1X-XX", "2020-10-01", "2020-12-31"),
        ("2020-02-2X", "2020-02-20", "2020-02-29"),
        ("2014/2019", "2014-01-01", "2019-12-31"),
        ("2014/03", "2014-03-01", "2014-03-31"),
        ("2014-03-05/2014-06", "2014-03-05", "2014-06-30"),
        ("21-Oct-1952/15-Feb-1953", "1952-10-21", "1953-02-15"),
        ("[2010.0:2010.9]", "2010-01-01", "2010-11-25"),
        ("[2010:2011.0]", "2010-01-01", "2010-12-31"),
        ("2010.501", "2010-07-02", "2010-07-02"),
    ],
)
def test_a_vague_date_is_the_range_of_days_that_it_may_be(alignment, write, text, first, last):
    report = alignment.attach(write(f"id\tdate\na1\t{text}\nb2\t1900-03-04\n"))
    assert (report["fields"], report["warnings"]) == ({"date": "date"}, [])
    later, earlier = str(np.datetime64(first) + 1), str(np.datetime64(last) - 1)
    assert names(alignment, filter=by("date", min=first, max=last)) == "a1"
    assert names(alignment, filter=by("date", min=later)) == ""
    assert names(alignment, filter=by("date", max=earlier)) == "b2"


def test_treetimes_decimal_years_agree_with_the_dates_beside_them(load, samples):
    alignment = load(samples / "fasta/mpox_2000.fasta.xz")
    report = alignment.attach(samples / "companions/mpox_2000.metadata.tsv")
    assert report["fields"]["num_date"] == "date"
    for bounds in [{"min": "2022-06", "max": "2022-08"}, {"max": "2021"}, {"min": "2022-10-15"}]:
        kept = [names(alignment, filter=by(field, **bounds)) for field in ("date", "num_date")]
        assert kept[0] == kept[1] != ""


@pytest.mark.parametrize(
    ("kind", "given"), [("number", ["10", "9", "100"]), ("date", ["2020", "2019-05", "2021"])]
)
def test_a_few_unreadable_values_keep_their_text_and_count_as_missing(
    alignment, write, kind, given
):
    records = zip(NAMES, ["pending", *given, "0.x"], strict=True)
    report = alignment.attach(write(joined("\t", [["id", "v"], *records])))
    assert report["fields"] == {"v": kind}
    assert f"2 values that cannot be read as a {kind}" in report["warnings"][0]
    assert alignment.row_details(0)["metadata"] == {"v": "pending"}
    assert names(alignment, sort=by("v")) == "c3 b2 d4 a1 e5"
    assert names(alignment, sort=by("v", descending=True)) == "d4 b2 c3 a1 e5"
    assert names(alignment, filter=by("v", max=3000)) == "b2 c3 d4"
    assert names(alignment, filter=by("v", **{"in": [""]})) == "a1 e5"


def test_mixed_conventions_and_mostly_words_stay_text(alignment, write):
    report = alignment.attach(
        write("id,d,w\na1,13/01/2020,1\nb2,14/01/2020,x\nc3,01/15/2020,y\nd4,02/03/2020,2\n")
    )
    assert report["fields"] == {"d": "category", "w": "category"}
    assert ["written in two ways" in warning for warning in report["warnings"]] == [True]
