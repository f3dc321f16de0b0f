"""Search, filters and sorts on 100,000 genomes."""

from benchmarks.common import import_file, report, routes, serving, store, timed

SHAPE = ("viral", 100_000, 29_903)


def main() -> None:
    imported = import_file(SHAPE).seconds
    with serving(store(SHAPE)) as (url, _):
        api = routes(url)
        report("Name search", f"{timed(f'{api}/search?name=00077'):.2f} s", "0.3 s")
        residue = {"filter": [{"by": "residue", "column": 23_402, "in": "ACG"}]}
        report("Residue filter", f"{timed(f'{api}/views', residue):.2f} s", "0.3 s")
        report(
            "First page of a common motif", f"{timed(f'{api}/search?motif=GATTAC'):.2f} s", "0.3 s"
        )
        by_identity = {"sort": [{"by": "identity", "to": 0, "descending": True}]}
        seconds = timed(f"{api}/views", by_identity)
        report(
            "Sort by identity",
            f"{seconds / imported:.2f}× the import ({seconds:.1f} s, {imported:.0f} s)",
            "0.5×",
        )


if __name__ == "__main__":
    main()
