"""PIR (NBRF): FASTA with a type code, a line of description and a closing star."""

from collections.abc import Iterator

from alignview.core.records import Rows, header_of
from alignview.formats import fasta
from alignview.formats.reading import Reading

_UNCLOSED = (
    "this row does not end in the '*' that PIR requires. "
    "Check that the file is whole, or use --format fasta."
)


def read(reading: Reading) -> Iterator[Rows]:
    count, closed, last = 0, True, b""
    for batch in fasta.records(reading):
        count -= batch.continues
        for index, body in enumerate(batch.residues):
            if index or not batch.continues:
                if not closed:
                    raise fasta.record_fault(reading, count + index - 1, last, _UNCLOSED)
                description, _, body = body.partition(b"\n")
                last = batch.headers[index].partition(b";")[2].strip()
                batch.headers[index], closed = header_of(last, description.strip()), False
            # Lines such as "C;comment" may follow the star. Earlier stars are stop codons.
            lines = [line for line in body.split(b"\n") if line[1:2] != b";"]
            body = b"\n".join(lines).rstrip()
            if body:
                closed = body.endswith(b"*")
            batch.residues[index] = body.removesuffix(b"*")
        fasta.clean_batch(batch, count, reading)
        count += len(batch.headers)
        yield batch
    if not closed:
        raise fasta.record_fault(reading, count - 1, last, _UNCLOSED)
    reading.found_alignments(1)
