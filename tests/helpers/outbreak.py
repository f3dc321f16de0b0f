"""The example outbreak, with all that belongs to it."""

from alignview.runtime.assets import STATIC
from tests.helpers.serving import call, until

STEM = STATIC / "examples" / "synthetic_outbreak"


def serve_outbreak(start_server):
    files = [STEM.with_suffix(suffix) for suffix in (".maple", ".tsv", ".nwk", ".gff3")]
    server = start_server(*files, "--reference", "reference")
    until(lambda: len(call(f"{server.api}/attachments")[1]) == 4)
    return server
