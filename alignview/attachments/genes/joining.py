"""Joins the lines of GFF into features: by a shared ID, and then by transcript."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import compress, pairwise

from alignview.attachments.genes.carrier import Carrier
from alignview.attachments.genes.entries import Described, Entry, Segment
from alignview.attachments.genes.kinds import MATURE, code_of

#: The most bases that ribosomal slippage reads twice.
SLIP = 4
#: The end of a name that only numbers a part, as in t1.CDS2 or t1:exon:2.
_PART = re.compile(r"(?i)(^|[-_.: ]+)(cds|exon|part)[-_.: ]?\d+$")


def _grouped(entries: Iterable[Entry], key: Callable[[Entry], Hashable]) -> list[list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return list(groups.values())


def _name(entry: Entry) -> str:
    return _PART.sub("", entry.note("Name"))


def _protein(entry: Entry) -> tuple[str, ...]:
    return entry.note("gene"), entry.note("protein_id"), entry.note("product")


def _told_apart(
    lines: list[Entry], labels: Callable[[Entry], tuple[str, ...]]
) -> list[list[Entry]]:
    """By the labels that differ. One that is only left off some lines tells nothing."""
    differ = [len(set(values) - {""}) > 1 for values in zip(*map(labels, lines), strict=True)]
    return _grouped(lines, lambda line: tuple(compress(labels(line), differ)))


def _segments(lines: list[Entry]) -> list[Segment]:
    return [segment for line in lines for segment in line.segments]


def _phases(lines: list[Entry]) -> list[int] | None:
    """Those of the later parts, if they follow from the lengths before."""
    segments = _segments(lines)
    size, phases = -(segments[0].phase or 0), []
    for before, segment in pairwise(segments):
        size += before.end - before.start
        phases.append(-size % 3)
        if segment.phase not in (None, phases[-1]):
            return None
    return phases


def _split_a_codon(lines: list[Entry]) -> bool:
    return any(_phases(lines) or [])


def _overlap(a: Entry, b: Entry) -> int:
    [first], [second] = a.segments, b.segments
    return min(first.end, second.end) - max(first.start, second.start)


def _merged(lines: list[Entry]) -> Entry:
    notes = {key: value for line in reversed(lines) for key, value in line.notes.items()}
    if len({line.note("Name") for line in lines} - {""}) > 1:
        notes["Name"] = "" if lines[0].note("Name") == lines[0].note("ID") else _name(lines[0])
    notes["aliases"] = "\n".join(line.note("ID") for line in lines)
    return Entry(lines[0].type, _segments(lines), notes)


class _Joiner:
    def __init__(self, described: Described, carrier: Carrier) -> None:
        self._described, self._carrier = described, carrier
        self._types = {entry.note("ID"): entry.type for entry in described.entries}

    def ordered(self, lines: list[Entry]) -> list[Entry]:
        """In the order of reading. Files list parts in that order, or by position."""
        if all(line.note("part").isdecimal() for line in lines):
            return sorted(lines, key=lambda line: int(line.note("part")))
        segments = _segments(lines)
        if len(lines) == 1 or len({segment.reverse for segment in segments}) > 1:
            return lines
        reverse, circular = segments[0].reverse, self._described.circular
        usual = sorted(lines, key=lambda line: line.segments[0][:2], reverse=reverse)
        length = self._described.length or self._carrier.numbering.length
        touching = min(s.start for s in segments) == 0 and max(s.end for s in segments) == length
        listed_first = usual.index(lines[0])
        rotated = lines == usual[listed_first:] + usual[:listed_first]
        if circular and touching:
            # If the origin lies within the gene, the widest space between parts is outside it.
            turn = min(range(1, len(usual)), key=lambda at: _overlap(usual[at - 1], usual[at]))
            orders = [usual[turn:] + usual[:turn], usual]
        elif (circular or touching) and rotated:
            # On the reverse strand, two parts listed by position look just the same.
            orders = [usual, lines] if reverse and len(lines) == 2 else [lines, usual]
        else:
            return usual
        return min(orders, key=lambda order: (self._has_stops(order), _phases(order) is None))

    def _located(self, lines: list[Entry]) -> list[Segment] | None:
        carrier = self._carrier
        return carrier.located(_segments(lines), True) if carrier.nucleotide else None

    def _has_stops(self, lines: list[Entry]) -> bool:
        located = self._located(lines)
        return bool(located and self._carrier.stops(located, code_of(lines[0]))[:-1].any())

    def _runs(self, lines: list[Entry]) -> Iterator[list[Entry]]:
        """Lines in order, cut where a stop or an overlap shows that another protein starts."""
        run = lines[:1]
        for line in lines[1:]:
            located = self._located(run)
            closed = located and self._carrier.is_closed(located, code_of(run[0]))
            if closed or _overlap(run[-1], line) > SLIP:
                yield run
                run = []
            run.append(line)
        yield run

    def _are_one(self, run: list[Entry], parent: str) -> bool:
        if _split_a_codon(run):
            return True
        overlaps = [_overlap(*pair) for pair in pairwise(run)]
        if len(set(map(_name, run)) - {""}) > 1:
            return False
        if run[0].note("protein_id") or min(overlaps, default=0) > 0:
            return True
        if not parent:
            return False
        of_transcript = not self._types.get(parent, "").endswith("gene") and parent[:5] != "gene:"
        return not any(line.note("ID") for line in run) or (of_transcript and 0 not in overlaps)

    def by_parent(self, lines: list[Entry], parent: str) -> Iterator[Entry]:
        for alike in _told_apart(lines, _protein):
            by_name = _told_apart(alike, lambda line: (_name(line),))
            for group in [alike] if len(by_name) == len(alike) and parent else by_name:
                for run in self._runs(self.ordered(group)):
                    yield from [_merged(run)] if self._are_one(run, parent) else run

    def by_id(self, lines: list[Entry]) -> Iterator[Entry]:
        """An ID was only copied if its lines are named apart, and no intron lies between them."""
        lines = [same[0] for same in _grouped(lines, lambda e: (*e.segments, e.note("Name")))]
        named, ordered = _told_apart(lines, lambda e: (_name(e), *_protein(e))), self.ordered(lines)
        if len(named) > 1:
            abutting = any(_overlap(*pair) == 0 for pair in pairwise(ordered))
            if (abutting and not _split_a_codon(ordered)) or next(self._runs(ordered)) != ordered:
                return (_merged(self.ordered(group)) for group in named)
        return iter([_merged(ordered)])


def _with_stop(entry: Entry, stops: list[Segment]) -> Entry:
    """GTF leaves the stop codon out of the CDS."""
    last, segments = entry.segments[-1], list(entry.segments)
    beyond = [s for s in stops if (s.end <= last.start if last.reverse else s.start >= last.end)]
    for stop in sorted(beyond, reverse=last.reverse):
        last = segments[-1]
        if stop.start == last.end or stop.end == last.start:
            segments[-1] = last._replace(
                start=min(last.start, stop.start), end=max(last.end, stop.end)
            )
        else:
            segments.append(stop)
    return Entry(entry.type, segments, entry.notes)


def joined(described: Described, carrier: Carrier) -> list[Entry]:
    if not described.in_parts:
        return described.entries
    joiner, whole = _Joiner(described, carrier), list[Entry]()
    loose: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
    stops: dict[str, list[Segment]] = defaultdict(list)
    for lines in _grouped(described.entries, lambda e: (e.type, e.note("ID") or id(e))):
        first = lines[0]
        if first.type == "stop_codon" and first.parents:
            stops[first.parents[0]] += _segments(lines)
        elif len(lines) > 1:
            whole += joiner.by_id(lines)
        elif first.type in ("CDS", *MATURE) and (first.parents or first.note("gene", "Name")):
            for parent in first.parents or [""]:
                line = Entry(first.type, first.segments, first.notes | {"Parent": parent})
                strand = "" if parent else str(first.segments[0].reverse)
                loose[first.type, parent, strand].append(line)
        else:
            whole.append(first)
    for (_, parent, _), lines in loose.items():
        whole += joiner.by_parent(lines, parent)
    coding = _grouped((e for e in whole if e.type == "CDS"), lambda e: e.note("Parent"))
    sole = {id(group[0]) for group in coding if len(group) == 1}
    return [_with_stop(e, stops[e.note("Parent")]) if id(e) in sole else e for e in whole]
