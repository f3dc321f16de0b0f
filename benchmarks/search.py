"""A first page of hits, and a filter, on 100,000 genomes."""

from benchmarks.common import report, routes, serving, store, timed

SHAPE = ("viral", 100_000, 29_903)


def main() -> None:
    with serving(store(SHAPE)) as (url, _):
        api = routes(url)
        report("Name search", f"{timed(f'{api}/search?name=00077'):.2f} s", "0.3 s")
        residue = {"filter": [{"by": "residue", "column": 23_402, "in": "ACG"}]}
        report("Residue filter", f"{timed(f'{api}/views', residue):.2f} s", "0.3 s")
        report(
            "First page of a common motif", f"{timed(f'{api}/search?motif=GATTAC'):.2f} s", "0.3 s"
        )


if __name__ == "__main__":
    main()
