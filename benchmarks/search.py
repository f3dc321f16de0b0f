"""Search, filters and sorts on 100,000 genomes. It needs seqkit on the PATH."""

import os

import alignview
from benchmarks.browser import first_paint, settle, tab
from benchmarks.common import (
    ALIGNVIEW,
    fasta,
    import_file,
    measured,
    report,
    request,
    routes,
    serving,
    store,
    timed,
)
from benchmarks.viewing import FRAME, frames

SHAPE = ("viral", 100_000, 29_903)


def main() -> None:
    imported = import_file(SHAPE).seconds
    motif = alignview.open(store(SHAPE)).consensus(slice(15_000, 15_020))
    ours = measured([*ALIGNVIEW, "search", store(SHAPE), "--motif", motif]).seconds
    threads = min(4, os.cpu_count() or 1)
    theirs = measured(["seqkit", "locate", "-j", threads, "-P", "-p", motif, fasta(SHAPE)]).seconds
    report(
        "Full scan for a 20-base motif",
        f"{theirs / ours:.2f}× seqkit ({ours:.1f} s, {theirs:.1f} s)",
        "3×",
    )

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
        with tab() as page:
            first_paint(
                page, f"{url}#row=1&col=1&view={request(f'{api}/views', by_identity)['id']}"
            )
            settle(page)
            frame = frames(page, "scroll(4000, 3, 0)")
            report(
                "Frame in the sorted view, while it is being summarised", f"{frame:.1f} ms", FRAME
            )


if __name__ == "__main__":
    main()
