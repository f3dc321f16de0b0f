"""A checked query, and the rows that match it and cover it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from alignview.attachments.tables.metadata import Field
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.mutations.codons import Codons
from alignview.mutations.positions import Positions
from alignview.mutations.queries import fields
from alignview.mutations.queries.criteria import InCodon, InField, Mutation, Verdict
from alignview.mutations.queries.naming import Namer
from alignview.mutations.queries.syntax import Node, QueryError, Some, Term, parse, spelt, terms_of
from alignview.mutations.sites import Sites, batches, columns_read
from alignview.runtime.limits import Limits
from alignview.store.reader import Store
from alignview.store.scan import scan_rows

Result = TypeVar("Result")
#: A share of a scan is this many times as large as usual, since little is done for each row.
SHARES = 2


class Logic:
    """What a scan needs of a query."""

    def __init__(self, tree: Node) -> None:
        self.tree, self.criteria = tree, dict[Term, Mutation | InField]()

    def judge(self, node: Node, sites: Sites, codes: dict[str, Array], count: int) -> Verdict:
        if isinstance(node, Term):
            criterion = self.criteria[node]
            if isinstance(criterion, InField):
                return criterion.by_code.take(codes[criterion.field]), np.ones(count, bool)
            return criterion.judge(sites)
        holding, covered = (
            np.zeros(count, np.min_scalar_type(len(node.parts))),
            np.ones(count, bool),
        )
        for part in node.parts:
            verdict = self.judge(part, sites, codes, count)
            holding += verdict[0]
            covered &= verdict[1]
        return (holding >= node.least) & (holding <= node.most), covered


class Query:
    def __init__(self, positions: Positions, text: str) -> None:
        self.positions, self.store, self.logic = positions, positions.store, Logic(parse(text))
        self.fields, self.mutations = dict[str, Field](), list[Mutation]()
        #: Likely slips that are no errors.
        self.doubts: list[QueryError] = []
        written, done = [], 0
        for term in terms_of(self.logic.tree):
            if term.value:
                field = fields.field_named(self.store, term.name)
                by_code = fields.codes_matching(field, term.relation, term.value)
                self.fields[field.name], self.logic.criteria[term] = (
                    field,
                    InField(field.name, by_code),
                )
                self.doubts += filter(None, [fields.doubt(self.store, field, term.value)])
                continue
            namer = Namer(positions, term.name)
            mutation = self.logic.criteria[term] = namer.mutation()
            self.doubts += namer.doubts
            self.mutations.append(mutation)
            written += [text[done : term.name.start], spelt(mutation.name)]
            done = term.name.end
        whole = "".join([*written, text[done:]]).strip()
        #: With each mutation under its whole name, if there is room.
        self.text = whole if len(whole) <= Limits.from_environment().query_length else text

    def described(self) -> dict[str, Any]:
        sites = [
            {"name": each.name, "col_start": int(each.cols[0]), "col_end": int(each.cols[-1]) + 1}
            for each in self.mutations
        ]
        # Without a reference, genes are still compared with the sequence that carries them.
        names = [
            each.gene.reference.name if isinstance(each, InCodon) else self.positions.sequence.name
            for each in self.mutations
        ]
        in_columns = not all(isinstance(each, InCodon) for each in self.mutations)
        return {
            "query": self.text,
            "sites": sites,
            "against": list(dict.fromkeys(names)),
            "by_column": in_columns and self.positions.name is None,
            "warnings": [{"message": str(each), **each.details} for each in self.doubts],
        }

    def possible_rows(self) -> Array:
        """Those that no field rules out by itself, so that the others need not be read."""
        tree, kept = self.logic.tree, np.ones(self.store.shape[0], bool)
        all_hold = isinstance(tree, Some) and tree.least == len(tree.parts)
        for part in tree.parts if isinstance(tree, Some) and all_hold else [tree]:
            if isinstance(part, Term) and isinstance(test := self.logic.criteria[part], InField):
                kept &= test.by_code.take(self.fields[test.field].codes)
        return np.flatnonzero(kept).astype(np.uint32)


def _judged(
    wanted: tuple[list[Logic], Array, dict[Codons, Array], list[str]],
    use: Callable[..., Result],
    store: Store,
    rows: Array,
    *beside: Array,
) -> list[tuple[slice, list[Result]]]:
    (logics, cols, genes, names), found = wanted, []
    for part in batches(rows, cols):
        sites, own = Sites(store, rows[part], cols, genes), [values[part] for values in beside]
        codes, count = dict(zip(names, own, strict=False)), part.stop - part.start
        verdicts = (logic.judge(logic.tree, sites, codes, count) for logic in logics)
        found.append((part, [use(*verdict, *own[len(names) :]) for verdict in verdicts]))
    return found


def judged(
    queries: Sequence[Query], rows: Array, use: Callable[..., Result], *beside: Array
) -> Iterator[tuple[Array, list[Result]]]:
    """Batches of ascending rows, each with `use(matched, covered, *beside)` for every query.

    They all share one scan.
    """
    mutations = [each for query in queries for each in query.mutations]
    codons: dict[Codons, set[int]] = defaultdict(set)
    for each in mutations:
        if isinstance(each, InCodon):
            codons[each.gene].add(each.at)
    genes = {gene: np.array(sorted(indices)) for gene, indices in codons.items()}
    wanted = [*(each.cols for each in mutations), *(gene.between for gene in genes)]
    cols = np.unique(np.concatenate([np.empty(0, np.int64), *wanted]))
    named = {name: field for query in queries for name, field in query.fields.items()}
    work = partial(_judged, ([query.logic for query in queries], cols, genes, list(named)), use)
    codes = [field.codes.take(rows) for field in named.values()]
    for share, results in scan_rows(
        queries[0].store,
        work,
        rows,
        columns_read(cols, genes),
        *codes,
        *beside,
        scale=SHARES,
        by_site=True,
    ):
        yield from ((rows[share][part], found) for part, found in results)


def _matched(matched: Array, _covered: Array) -> Array:
    return matched


def row_filter(store: Store, part: Part) -> Callable[[], Array]:
    row = part.index("reference", store.shape[0]) if part.has("reference") else None
    query = Query(Positions(store, row), part.text("text"))
    for doubt in query.doubts:
        part.warn(str(doubt))

    def matching() -> Array:
        mask = np.zeros(store.shape[0], bool)
        for rows, [matched] in judged([query], query.possible_rows(), _matched):
            mask[rows] = matched
        return mask

    return matching
