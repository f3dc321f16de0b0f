"""The command that lists a view's mutations, or counts the rows that match queries."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import click

from alignview.cli.questions import on_a_view
from alignview.cli.sources import viewed
from alignview.cli.terminal import warn
from alignview.core.errors import AlignviewError

if TYPE_CHECKING:
    from alignview.store.reader import Matrix

BY_COLUMN = (
    "There is no reference, so mutations are from the consensus and numbered by column. "
    "To name one, use --reference."
)


@click.command()
@click.option("--min-proportion", type=float, metavar="P", help="The least listed. Default: 0.05.")
@click.option("--amino-acids", is_flag=True, help="List the genes' amino acids, and not bases.")
@click.option("--insertions", is_flag=True, help="List inserted residues too.")
@click.option("--against", metavar="VIEW|rest", help="Compare with a view, or all other rows.")
@click.option("--query", "queries", multiple=True, help="Count the rows that match this instead.")
@click.option("--field", metavar="FIELD", help="Count a query by this field.")
@click.option("--bin", "size", metavar="week|month|year", help="For dates. Default: month.")
@on_a_view()
def mutations(
    matrix: "Matrix",
    min_proportion: float | None,
    amino_acids: bool,
    insertions: bool,
    against: str | None,
    queries: tuple[str, ...],
    field: str | None,
    size: str | None,
) -> Iterator[bytes]:
    """Print the mutations of FILE's rows, or the prevalence of a query, as TSV."""
    from alignview.export.mutation_tables import mutations_table, prevalence_table
    from alignview.mutations import table
    from alignview.mutations.queries.prevalence import prevalence

    store = matrix.base
    if queries:
        if amino_acids or insertions or against or min_proportion is not None:
            raise AlignviewError(
                "--query counts rows. Leave out the options for listing mutations."
            )
        answers = prevalence(matrix, queries, field, size, None)
        warn(store.name, [each["message"] for answer in answers for each in answer["warnings"]])
        warn(store.name, [BY_COLUMN] * any(answer["by_column"] for answer in answers))
        return prevalence_table(answers)
    if field or size:
        raise AlignviewError("--field and --bin need a --query to count.")
    other: Matrix | Literal["rest"] | None = None
    if against:
        other = "rest" if against == "rest" else viewed(store, against, "--against")
    least = table.USUAL_PROPORTION if min_proportion is None else min_proportion
    found = table.mutations(matrix, other, None, least, amino_acids, insertions)
    warn(store.name, [BY_COLUMN] * found["by_column"])
    return mutations_table(found["mutations"], other is not None)
