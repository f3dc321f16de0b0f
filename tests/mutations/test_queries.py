import csv
import datetime
import io
import json
import random
from collections import Counter

import pytest
from scipy.stats import binomtest

from alignview import AlignviewError
from tests.helpers.annotating import REF, VAR, gff
from tests.helpers.making import fasta

#: In S, M A I H V S G T K *, and in T from I on. The reference has gaps after its base 12.
ROWS = {
    "ref": (REF, "Peru", "2021-01-03", "1"),
    "g7e": (VAR, "Peru", "2021-01-04", "2.5"),
    "both": (VAR.replace("GCT", "GAT"), "Trinidad and Tobago", "2021-02-XX", "-3"),
    "unknown": (REF.replace("GGG", "GNG"), "=cmd()", "2021", ""),
    "deleted": (REF.replace("ATA", "---"), "", "", "7"),
    "short": ("-" * 9 + VAR[9:], "Chile", "2020-12-31", "7"),
    "inserted": (REF, "Chile", "2021-02-28", "7"),
    "shifted": (VAR.replace("CAT", "C-T"), "Chile", "soon", "7"),
}
TEXT = fasta(
    [
        row[:12] + ("GAG" if name == "inserted" else "---") + row[12:]
        for name, (row, *_) in ROWS.items()
    ],
    list(ROWS),
)
TABLE = "name\tcountry\tdate\tviral load\n" + "".join(
    "\t".join([name, *fields]) + "\n" for name, (_, *fields) in ROWS.items()
)
GENES = gff("CDS 1 30 + 0 ID=a;gene=S", "CDS 7 30 + 0 ID=b;gene=T (2)", "CDS 1 9 + 0 ID=c;gene=U")


@pytest.fixture
def outbreak(load, write):
    alignment = load(TEXT, reference="ref")
    alignment.attach(write(TABLE))
    alignment.attach(write(GENES))
    return alignment


@pytest.fixture
def root(client, upload):
    root = upload(TEXT)
    client.put(f"{root}/attachments/reference?row=ref")
    for text in (TABLE, GENES):
        assert client.post(f"{root}/attachments?name=t", data=text).status_code == 200
    return root


def names(alignment, text, **more):
    return " ".join(alignment.view(filter=[{"by": "query", "text": text, **more}]).names())


MATCHES = {
    "G20A|20a|20": "g7e both short shifted",
    "20.|G20G": "ref deleted inserted",
    "!20|not 20|NOT(G20A)": "ref unknown deleted inserted",
    'S:G7E|s:7e|S:7|S : G7|G7E|"T (2):G5E"': "g7e both short",
    "S:7.": "ref deleted inserted",
    "7-|A7del|del7-9|S:I3-": "deleted",
    "1-|S:M1-|del7-10|[2-of: 7-, 20A]|country=Atlantis": "",
    "ins_12:GAG|ins12:gag|ins_12:?|ins_12:G?G|S:ins4:E|ins_S:4:?": "inserted",
    "S:H4fs": "shifted",
    "S:A2D & S:G7E|5A and 20A|[2-of: 5A, 20A, 7-]": "both",
    "[exactly-1-of: 5A, 20A, 7-]": "g7e deleted short shifted",
    "country=Peru|Country = Peru|country=='Peru'": "ref g7e",
    "country=Trinidad and Tobago AND 20A|viral load<0|'viral load'=-3.0|date=2021-02 & 5A": "both",
    "country=''|date<1900 OR country=\"\"": "deleted",
    "country!=Chile & 20A": "g7e both",
    "date>=2021-01-04|date>2021-01-03": "g7e both inserted",
    "date<2021|date<=2020": "short",
    "date!=2021-02": "ref g7e short",
    "date=2021": "ref g7e both unknown inserted",
}


def test_queries_keep_the_rows_that_they_name(outbreak):
    for texts, expected in MATCHES.items():
        for text in texts.split("|"):
            assert names(outbreak, text) == expected, text
    assert names(outbreak, "7- | 5A & 20A") == "both deleted"
    assert names(outbreak, "(7- | 5A) & 20A") == "both"
    assert names(outbreak, "A20G", reference=1) == "ref deleted inserted"
    assert names(outbreak, "S:E7G", reference=1) == "ref deleted inserted"


def test_random_logic_is_pythons(outbreak):
    terms, rng = ["20A", "S:7.", "5A", "7-", "country=Chile", "date>=2021"], random.Random(0)
    sets = {term: set(names(outbreak, term).split()) for term in terms}

    def made(depth):
        if not depth:
            return (term := rng.choice(terms)), sets[term]
        (a, x), (b, y), (c, z) = (made(rng.randrange(depth)) for _ in range(3))
        return rng.choice(
            [
                (f"({a} & {b} | {c})", x & y | z),
                (f"({a} | !{b} & {c})", x | z - y),
                (f"!({a}&{b})", set(ROWS) - (x & y)),
                (f"[2-of: {a}, {b}, {c}]", x & y | x & z | y & z),
            ]
        )

    for text, expected in (made(3) for _ in range(40)):
        assert set(names(outbreak, text).split()) == expected, text


@pytest.mark.parametrize(
    ("text", "pointed", "cause", "fixes"),
    [
        ("5A & C20A", "C20A", "'ref' has G at 20, not C. Write 'G20A'.", ["G20A"]),
        ("G7A", "G7A", "Write 'A7G' or 'A7.' or 'S:G7A'", ["A7G", "A7.", "S:G7A"]),
        ("S:D7E", "S:D7E", "'ref' has G at 7 of 'S', not D", ["S:G7E"]),
        ("A2D", "A2D", "2 genes fit", ["S:A2D", "U:A2D"]),
        ("10R", "10R", "R is no standard base", ["S:*10R"]),
        ("country=Peru and 5A", "Peru and 5A", "after a value", ["Peru & 5A"]),
        ("W7E", "W7E", "no gene fits", []),
        ("SS:G7E", "SS:G7E", "No attached feature is named 'SS'", ["S:G7E"]),
        ("S:11", "S:11", "codons 1 to 10", []),
        ("31A", "31A", "positions 1 to 30", []),
        ("S:7X", "S:7X", "X is not a standard residue", []),
        ("ins_30:A", "ins_30:A", "between two residues", []),
        ("ins_12:N", "ins_12:N", "N is not a standard residue", []),
        ("5A 20A", "5A 20A", "join mutations", ["5A & 20A", "5A | 20A"]),
        ("5A, 20A", ",", "join two terms", [" &", " |"]),
        ("5A & (20A", "(", "not closed", []),
        ("5A)", ")", "closes nothing", []),
        ("5A &", "", "a mutation or a field belongs here", []),
        ("[3-of: 5A]", "3", "only 1 term", []),
        ("[5A]", "[", "write a list as", []),
        ("hello", "hello", "no mutation", []),
        ("contry=Peru", "contry", "no such field", ["country"]),
        ("country=", "", "a value belongs", []),
        ("country='Peru", "'", "quote is not closed", []),
        ("country>Peru", "Peru", "holds text", []),
        ("date>=2021-13", "2021-13", "holds dates", []),
        ("!" * 33 + "5A", "!", "nested more than 32 deep", []),
        ("5A|" * 3333 + "5A", "A", "longer than 10,000", []),
    ],
    ids=range(28),
)
def test_a_mistake_is_pointed_at_with_its_remedy(client, root, text, pointed, cause, fixes):
    reply = client.post(f"{root}/views", json={"filter": [{"by": "query", "text": text}]})
    assert reply.status_code == 400
    assert cause in reply.json["error"]
    assert (text[slice(*reply.json["at"])], reply.json["fixes"]) == (pointed, fixes)


def test_likely_slips_are_warned_of_by_every_interface(outbreak, client, root, run):
    spec = {"filter": [{"by": "query", "text": "S:G7G & !country=peru"}]}
    with pytest.warns(UserWarning, match="silent change|no row has") as said:
        assert outbreak.view(spec).shape[0] == 3
    assert len(said) == len(client.post(f"{root}/views", json=spec).json["warnings"]) == 2
    assert "no row has" in run("stats", outbreak._store.path, "--view", json.dumps(spec)).stderr
    with pytest.warns(UserWarning, match="no row has this country. The nearest is 'Peru'"):
        assert outbreak.prevalence("country=peru")[0]["count"] == 0


def test_arguments_of_the_wrong_type_are_explained(outbreak):
    for call, cause in [
        (lambda: outbreak.mutations(reference="ref"), "reference must be from 0 to 7"),
        (lambda: outbreak.mutations(None), "min_proportion is missing"),
        (lambda: outbreak.prevalence(20), "query must be text"),
    ]:
        with pytest.raises(AlignviewError, match=cause):
            call()


def test_a_doubtful_insertion_is_none(annotated):
    rows = [REF[:9] + inserted + REF[9:] for inserted in ("---", "GNG", "GAG")]
    alignment = annotated(rows, gff("CDS 1 30 + 0 ID=a;gene=S"), ["ref", "doubtful", "sure"])
    assert names(alignment, "ins_9:? | ins_S:3:?", reference=0) == "sure"


def test_a_protein_needs_no_gene_and_without_a_reference_numbers_are_columns(client, upload):
    route = f"{upload(fasta(['M-DE', 'MKGE', 'M-DE']), alphabet='protein')}/prevalence?query="
    for query, by_column in [("D3G", True), ("D2G&reference=0", False)]:
        answer = client.get(route + query).json
        assert (answer["groups"][0]["count"], answer["by_column"]) == (1, by_column)
    assert client.get(f"{route}S:D3G").json["fixes"] == ["D3G"]
    assert "the consensus has D in column 3" in client.get(f"{route}A3G").json["error"]


def tallies(groups):
    return {each["value"]: (each["count"], each["coverage"], each["rows"]) for each in groups}


def test_dates_too_vague_for_their_bin_are_counted_apart(outbreak):
    assert list(tallies(outbreak.prevalence("20A", "date", "week")).items()) == [
        ("2020-W53", (1, 2, 2)),
        ("2021-W01", (1, 1, 1)),
        ("2021-W08", (0, 1, 1)),
        (None, (2, 3, 4)),
    ]
    months = outbreak.prevalence("20A", "date")
    assert tallies(months)["2021-02"] == (1, 2, 2) and tallies(months)[None] == (1, 2, 3)
    assert (months[2]["first_day"], months[2]["last_day"]) == ("2021-02-01", "2021-02-28")
    assert tallies(outbreak.prevalence("20A", "date", "year"))["2021"] == (2, 4, 5)
    grouped = outbreak.view(group="date", bin="month", sort=[{"by": "name"}])
    assert " ".join(grouped.names()) == "short g7e ref both inserted deleted shifted unknown"
    for field, size, cause in [
        ("country", "year", "field of dates"),
        ("date", "day", "not one of"),
    ]:
        with pytest.raises(AlignviewError, match=cause):
            outbreak.prevalence("20A", field, size)


def test_a_share_counts_only_rows_that_cover_every_site(outbreak):
    [group] = outbreak.prevalence("!20A | 5A")
    assert [group[key] for key in ("matches", "count", "coverage", "rows")] == [5, 4, 6, 8]


def test_weeks_are_the_calendars_and_intervals_are_scipys(load, write):
    rng, start = random.Random(1), datetime.date(2019, 12, 1)
    days = [start + datetime.timedelta(rng.randrange(800)) for _ in range(900)]
    rows = ["AA"] + [rng.choice(["AA", "AC", "AC", "AN"]) for _ in days[1:]]
    alignment = load(rows, alphabet="dna", reference="s0")
    alignment.attach(write("id,day\n" + "".join(f"s{at},{day}\n" for at, day in enumerate(days))))
    seen = Counter((day.strftime("%G-W%V"), row) for day, row in zip(days, rows, strict=True))
    groups = alignment.prevalence("A2C", "day", "week")
    assert [each["value"] for each in groups] == sorted({week for week, _ in seen})
    for each in groups:
        count, other = seen[each["value"], "AC"], seen[each["value"], "AA"]
        assert (each["count"], each["coverage"]) == (count, count + other)
        ends = (
            binomtest(count, count + other).proportion_ci(method="wilson")
            if count + other
            else [None] * 2
        )
        assert [each["low"], each["high"]] == pytest.approx(list(ends))


def test_rest_the_command_and_python_count_alike_and_follow_the_view(
    client, root, outbreak, run, write
):
    spec = {"filter": [{"by": "query", "text": "!country=Chile"}]}
    asked = {"view": client.post(f"{root}/views", json=spec).json["id"], "field": "country"}
    answer = client.get(f"{root}/prevalence", query_string=asked | {"query": "g7e"}).json
    assert answer["groups"] == outbreak.view(spec).prevalence("g7e", "country")
    assert tallies(answer["groups"]) == {
        "=cmd()": (0, 0, 1),
        "Peru": (1, 2, 2),
        "Trinidad and Tobago": (1, 1, 1),
        None: (0, 1, 1),
    }
    assert answer["sites"] == [{"name": "S:G7E", "col_start": 21, "col_end": 24}]
    text = client.post(
        f"{root}/prevalence", query_string=asked | {"format": "tsv"}, json={"queries": ["g7e", "5"]}
    ).text
    lines = list(csv.DictReader(io.StringIO(text), delimiter="\t"))
    assert [(each["query"], each["value"]) for each in lines[::4]] == [
        ("S:G7E", "'=cmd()"),
        ("C5", "'=cmd()"),
    ]
    files = ["--reference", "ref", "--metadata", write(TABLE), "--annotations", write(GENES)]
    options = ["--query", "g7e", "--query", "5", "--field", "country", "--view", json.dumps(spec)]
    assert run("mutations", write(TEXT), *files, *options).stdout == text
    assert (
        "\t-3\t"
        in run("mutations", write(TEXT), *files, "--query", 5, "--field", "viral load").stdout
    )
    values = client.get(f"{root}/values", query_string=asked | {"contains": "R"}).json["values"]
    assert values == [{"value": "Peru", "rows": 2}, {"value": "Trinidad and Tobago", "rows": 1}]
