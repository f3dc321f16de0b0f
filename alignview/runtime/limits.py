"""The named limits. Each is set by an environment variable: `rows` by ALIGNVIEW_MAX_ROWS."""

import os
from dataclasses import dataclass, fields

from alignview.core.errors import AlignviewError, LimitError, quoted


def variable(limit: str) -> str:
    return f"ALIGNVIEW_MAX_{limit.upper()}"


@dataclass(frozen=True, slots=True)
class Limits:
    upload_bytes: int = 10**12
    decompressed_bytes: int = 2 * 10**12
    rows: int = 10**9
    columns: int = 10**9
    header_bytes: int = 100_000
    padding_cells: int = 10**9
    window_cells: int = 25_000_000
    message_bytes: int = 500_000
    messages_per_second: int = 500
    stall_seconds: int = 30
    connections: int = 200
    requests: int = 200
    downloads: int = 64
    imports: int = 4
    heavy_jobs: int = 4
    request_bytes: int = 20_000_000
    figure_cells: int = 250_000
    cache_bytes: int = 20 * 10**9
    saved_bytes: int = 200_000_000
    attachment_bytes: int = 2 * 10**9
    table_cells: int = 200_000_000
    tree_nodes: int = 25_000_000
    features: int = 200_000
    query_length: int = 10_000
    query_depth: int = 32
    records: int = 500_000
    aligned_rows: int = 10_000
    aligned_cells: int = 50_000_000

    @classmethod
    def from_environment(cls) -> "Limits":
        chosen = {}
        for field in fields(cls):
            text = os.environ.get(variable(field.name))
            if text is None:
                continue
            if not text.isdecimal() or int(text) < 1:
                raise AlignviewError(
                    f"{variable(field.name)} is {quoted(text)}. Set it to a whole number above 0."
                )
            chosen[field.name] = int(text)
        return cls(**chosen)

    def check(self, limit: str, value: int, subject: str, unit: str) -> None:
        """Refuse a value past its limit, as "<subject> more than <limit> <unit>"."""
        allowed = getattr(self, limit)
        if value > allowed:
            raise LimitError(
                f"{subject} more than {allowed:,} {unit}, which is the limit. "
                f"To allow more, raise {variable(limit)}."
            )


def check_records(count: int, remedy: str) -> None:
    """Refuse a list of mutations or of groups that is too long to hold."""
    if count > (most := Limits.from_environment().records):
        raise LimitError(
            f"The answer has more than {most:,} entries, which is the limit "
            f"({variable('records')}). {remedy}"
        )
