"""Nothing public goes undocumented."""

import re
from dataclasses import fields
from pathlib import Path

import alignview
from alignview.cli import commands
from alignview.core.options import EXPORT_FORMATS
from alignview.rulebook import RULEBOOK
from alignview.runtime.limits import Limits, variable
from alignview.tiles.kinds import KINDS

ROOT = Path(__file__).parent.parent


def missing(page, texts):
    written = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    return [text for text in texts if text not in written]


def test_every_option_route_limit_rule_and_member_is_in_its_page(client):
    flags = {
        flag
        for command in commands.commands.values()
        for option in command.params
        for flag in option.opts
        if flag.startswith("--")
    }
    routes = [
        path.replace("{alignment_id}", "{id}").replace("/api/alignments/{id}/", "/") + "`"
        for path in client.get("/api/openapi.json").json["paths"]
    ]
    assert missing("commands", flags) == []
    assert missing("rest", routes) == []
    assert (
        missing("limits", [f"`{variable(f.name)}` | {f.default:,} |" for f in fields(Limits)]) == []
    )
    assert (
        missing(
            "views",
            [f"`{name}`" for name in (*RULEBOOK.filters, *RULEBOOK.sorts)],
        )
        == []
    )
    assert missing("export", [f"`{name}`" for name in EXPORT_FORMATS]) == []
    assert missing("stream", [f"`{kind}" for kind in KINDS]) == []
    assert (
        missing("python", [f"`{name}" for name in dir(alignview.Alignment) if name[0] != "_"]) == []
    )


def test_every_link_leads_to_a_file_and_a_heading():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, (page.name, file, anchor)
