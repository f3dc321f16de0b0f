"""The page's imports point one way. import-linter checks the same of the package."""

import re
from graphlib import CycleError, TopologicalSorter

import pytest

from alignview.runtime.assets import STATIC

#: From the top. Those on one line do not import one another.
LAYERS = """
main.js notebook.js
viewer.js
workbench.js
features.js
edits library search mutations space
export
attachments
views
panels
tracks
stage
tiles
client
core types.js
"""
DEPTH = {part: at for at, line in enumerate(LAYERS.split("\n")) for part in line.split()}


def imports(root):
    """Static and dynamic ones. A type that a comment names is never loaded."""
    found = {}
    for path in root.rglob("*.js"):
        code = re.sub(r"(?s)/\*.*?\*/", "", path.read_text(encoding="utf-8"))
        targets = re.findall(r'(?:from|import) ?\(?"(\.[^"]+)"', code)
        found[path.relative_to(root)] = [
            (path.parent / target).resolve().relative_to(root) for target in targets
        ]
    return found


def upward(graph):
    TopologicalSorter(graph).prepare()
    return [
        f"{source} imports {target}"
        for source, targets in graph.items()
        for target in targets
        if target.parts[0] != source.parts[0] and DEPTH[target.parts[0]] <= DEPTH[source.parts[0]]
    ]


def test_the_page_imports_only_downwards():
    graph = imports(STATIC.resolve())
    assert {path.parts[0] for path in graph} == set(DEPTH)
    assert upward(graph) == []


def test_an_upward_import_and_a_circle_would_be_found(tmp_path):
    (tmp_path / "viewer.js").write_text('const { a } = await import("./main.js");')
    assert upward(imports(tmp_path)) == ["viewer.js imports main.js"]
    (tmp_path / "main.js").write_text('import { b } from "./viewer.js";')
    with pytest.raises(CycleError):
        upward(imports(tmp_path))
