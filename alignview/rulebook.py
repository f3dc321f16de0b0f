"""Every subject's filters and sorts. They are listed here, so that `views` imports no subject."""

from alignview.attachments.tables import metadata
from alignview.attachments.trees import clades
from alignview.mutations.queries import query
from alignview.search import names
from alignview.space import focus, similarity
from alignview.views import rules

RULEBOOK = rules.Rulebook(
    filters={
        "name": names.row_filter,
        "identity": rules.between(rules.identity, 1),
        "length": rules.between(rules.length, 1e12),
        "gap_fraction": rules.between(rules.gap_fraction, 1),
        "unknown_fraction": rules.between(rules.unknown_fraction, 1),
        "residue": rules.has_residue,
        "row": rules.is_row,
        "selection": rules.is_selected,
        "metadata": metadata.row_filter,
        "clade": clades.clade_in,
        "focus": focus.row_filter,
        "query": query.row_filter,
    },
    sorts={
        "name": names.sort_key,
        "identity": rules.identity,
        "length": rules.length,
        "gap_fraction": rules.gap_fraction,
        "unknown_fraction": rules.unknown_fraction,
        "residue": rules.residue,
        "metadata": metadata.sort_key,
        "tree": clades.sort_key,
        "similarity": similarity.sort_key,
    },
)
