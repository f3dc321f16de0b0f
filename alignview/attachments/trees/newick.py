"""Newick and NEXUS trees, read without recursion into arrays in preorder."""

import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from alignview.attachments.attached import AttachOptions, match_report
from alignview.attachments.name_matching import NameIndex
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.formats.reading import Reading
from alignview.runtime import progress
from alignview.store.packed_text import pack_texts
from alignview.store.packs import Pack
from alignview.store.reader import Store

_COMMENT = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
_QUOTED = r"'(?:[^']++|'')*+'|\"[^\"]*+\""
_TOKEN = re.compile(
    rf"\s*+([(),;]|:\s*+(?:{_COMMENT}\s*+)*+[^\s(),;:\[]*+|{_QUOTED}|{_COMMENT}"
    r"|[^(),;:\[\]'\"][^(),;:\[\]]*+|\S)"
)
_SUPPORT = re.compile(r"(?:^\[|\b(?:posterior|prob|B|support)=)([\d.]+(?:[eE]-?\d+)?)[,:\]]")
_NEXUS_WORD = re.compile(rf"{_COMMENT}|{_QUOTED}|[;=,]|[^\s;=,\[]+")


def _unquoted(token: str) -> str:
    if len(token) > 1 and token[0] == token[-1] and token[0] in "'\"":
        return token[1:-1].replace("''", "'")
    return token.strip()


def _nexus_start(text: str, reading: Reading) -> tuple[int, dict[str, str]]:
    """Where the first tree's Newick begins, and the names that its numbers stand for."""
    names: dict[str, str] = {}
    words: list[str] = []
    for match in _NEXUS_WORD.finditer(text):
        word = match[0]
        command = words[0].lower() if words else ""
        if word == "=" and command in ("tree", "utree"):
            return match.end(), names
        if word == ";":
            listed = [_unquoted(word) for word in words[1:] if word != ","]
            if command == "translate":
                names = dict(zip(listed[0::2], listed[1::2], strict=False))
            elif command == "taxlabels":
                names = {str(number): name for number, name in enumerate(listed, 1)}
            words = []
        elif (
            word[0] != "["
            and word.lower() != "#nexus"
            and (not words or command in ("translate", "taxlabels"))
        ):
            words.append(word)
    raise AlignviewError(f"{reading.name}: this NEXUS file has no TREE. Attach one that has.")


class _Parsed:
    def __init__(self) -> None:
        self.parents, self.lengths = array("i", [-1]), array("d", [0.0])
        self.labels = [""]
        #: The node at each comma: the last common ancestor of two neighbouring tips.
        self.forks = array("i")
        self.measured = False
        self.end = 0


def _parse(text: str, start: int, reading: Reading) -> _Parsed:
    tree, node = _Parsed(), 0
    parents, lengths, labels = tree.parents, tree.lengths, tree.labels

    def fault(cause: str) -> AlignviewError:
        at = match.start(1)
        line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
        return reading.fault(f"line {line:,}, character {column:,}", cause)

    def note_support(comment: str) -> None:
        if node + 1 < len(parents) and not labels[node] and (support := _SUPPORT.search(comment)):
            labels[node] = support[1]

    fresh = True
    for match in _TOKEN.finditer(text, start):
        token = match[1]
        mark = token[0]
        if mark in "(,":
            if mark == "," and parents[node] >= 0:
                node = parents[node]
                tree.forks.append(node)
            elif mark == "," or not fresh:
                raise fault(f"this {quoted(mark)} is out of place. Check the brackets and quotes.")
            parents.append(node)
            lengths.append(0)
            labels.append("")
            node, fresh = len(parents) - 1, True
            if not node % 65536:
                progress.report(match.start() / len(text))
                reading.limits.check("tree_nodes", node, f"{reading.name}: the tree has", "nodes")
        elif mark == ")":
            node, fresh = parents[node], False
            if node < 0:
                raise fault("this ')' closes nothing. Check the brackets.")
        elif mark == ":":
            # BEAST 1 writes a branch's comment between the colon and the length.
            if "]" in token:
                comments, _, rest = token.rpartition("]")
                note_support(f"{comments[1:].lstrip()}]")
                token = f":{rest.strip()}"
            try:
                lengths[node] = length = float(token[1:] or 0)
            except ValueError:
                length = math.nan
            if not abs(length) < 1e100:
                raise fault(
                    f"{quoted(token[1:])} is no branch length. Put a name with ':' in quotes."
                )
            tree.measured, fresh = True, False
        elif mark == ";":
            tree.end = match.end()
            break
        elif len(token) == 1 and mark in "[]'\"":
            raise fault(f"this {quoted(mark)} has no partner. Check that the file is whole.")
        elif mark != "[":
            labels[node], fresh = _unquoted(token), False
        else:
            note_support(token)
    if node or len(parents) == 1:
        cause = (
            "ends with brackets open. Check that it is whole"
            if node
            else "is no Newick or NEXUS tree"
        )
        raise AlignviewError(f"{reading.name}: the file {cause}.")
    return tree


def read(store: Store, blocks: Iterator[str], reading: Reading, _: AttachOptions) -> Pack:
    text = "".join(blocks)
    nexus = text.lstrip()[:6].upper() == "#NEXUS"
    first_bracket = re.search(rf"(?m)^\s*(?:{_COMMENT}\s*)*+\(", text[: 1 << 16])
    start, numbered = (
        _nexus_start(text, reading)
        if nexus
        else (first_bracket.start() if first_bracket else 0, {})
    )
    tree = _parse(text, start, reading)
    if tree.end and re.search(
        r"(?im)^\s*u?tree\s" if nexus else r"\(", text[tree.end : tree.end + 4096]
    ):
        reading.findings.warn("The file holds several trees, and the first was used.")
    del text

    parents = np.array(tree.parents, np.int32)
    is_tip = np.r_[parents[1:] != np.arange(len(parents) - 1), True]
    tips = np.flatnonzero(is_tip).astype(np.int32)
    names = [tree.labels[node] for node in tips.tolist()]
    names = [numbered.get(name, name) for name in names] if numbered else names
    matches = NameIndex(store).match(names)
    entries, report = matches.entries, match_report(store, matches, names, reading)
    if (entries < 0).all():
        raise AlignviewError(
            f"{reading.name}: no tip is named as a row is. The first tip is {quoted(names[0])}. "
            "Check that the tree is for this alignment."
        )

    if negative := sum(length < 0 for length in tree.lengths):
        reading.findings.warn(f"Taken as 0: {counted(negative, 'negative branch length')}.")
    # Parents come before their children, so one pass down and one pass up are enough.
    depths = (
        [max(0.0, length) for length in tree.lengths] if tree.measured else [1.0] * len(parents)
    )
    sizes = is_tip.astype(int).tolist()
    for node in range(1, len(parents)):
        depths[node] += depths[tree.parents[node]]
    for node in range(len(parents) - 1, 0, -1):
        sizes[tree.parents[node]] += sizes[node]
    first = np.cumsum(is_tip, dtype=np.int32) - is_tip
    for node in tips.tolist():
        tree.labels[node] = ""
    ranks = np.where(entries < 0, len(tips), entries).astype(np.int32)
    arrays = {
        "depths": np.array(depths),
        "first": first,
        "last": first + np.array(sizes, np.int32),
        "tips": tips,
        "forks": np.array(tree.forks, np.int32),
        "ranks": ranks,
        **pack_texts("labels", tree.labels),
    }
    about = {"measured": tree.measured, "in_store_order": bool((np.diff(ranks) >= 0).all())}
    return Pack(arrays, about | {"report": report})
