"""The page names its own controls, where the server's messages name flags and variables."""

import ast
import re
from itertools import product
from pathlib import Path

import pytest
from playwright.sync_api import expect

import alignview

PACKAGE = Path(alignview.__file__).parent
FOR_PROGRAMMERS = re.compile(
    r"(?<![\w-])--[a-z]|\b[A-Z]+(_[A-Z]+)+\b|\boption\b|pip install|use /[a-z]+|\bformat=\w"
    r"|alignview command|send the header"
)
#: What only a command or a call from Python can meet.
NEVER_ON_A_PAGE = ("cli/", "server/launch.py", "library/own_store.py", "showing.py")
BEFORE_THE_SERVER_STARTS = "Set it to a whole number above 0."
STOCKHOLM = "# STOCKHOLM 1.0\na ACGT\nb ACGA\n//\n"


def wordings(node, names):
    """The texts that an expression may give, with 7 for whatever only a run would tell."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.JoinedStr(parts):
            return list(map("".join, product(*(wordings(part, names) for part in parts))))
        case ast.FormattedValue(value):
            return wordings(value, names)
        case ast.IfExp(_, body, other):
            return wordings(body, names) + wordings(other, names)
        case ast.Name(name) if name in names:
            return wordings(names[name], {})
        case ast.Call(ast.Name("variable")):
            return ["ALIGNVIEW_MAX_ROWS"]
        case ast.Call(ast.Name("quoted")):
            return ["'7'"]
        case ast.Call(ast.Attribute(ast.Constant(str(joint)), "join"), [ast.GeneratorExp(each)]):
            return [joint.join([text.replace("7", "a-b")] * 2) for text in wordings(each, names)]
    return ["7"]


def texts_in(node, names):
    if isinstance(node, ast.FunctionDef):
        assigned = (each for each in ast.walk(node) if isinstance(each, ast.Assign))
        names = {ast.unparse(each.targets[0]): each.value for each in assigned}
        children = node.body
    elif isinstance(node, ast.Constant | ast.JoinedStr):
        yield from wordings(node, names)
        return
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        if not (isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)):
            yield from texts_in(child, names)


def messages():
    for path in PACKAGE.rglob("*.py"):
        if not path.relative_to(PACKAGE).as_posix().startswith(NEVER_ON_A_PAGE):
            texts = set(texts_in(ast.parse(path.read_text(encoding="utf-8")), {}))
            for text in texts:
                named = " " in text and FOR_PROGRAMMERS.search(text)
                whole = named and not any(text in other for other in texts - {text})
                if whole and BEFORE_THE_SERVER_STARTS not in text:
                    yield text


@pytest.fixture
def for_page(start_server, new_screen):
    page = new_screen().page
    page.goto(start_server().url)
    script = "async (all) => all.map((await import('/static/client/messages.js')).forPage)"
    return lambda texts: page.evaluate(script, texts)


def test_no_message_reaches_the_page_with_a_flag_or_a_variable(for_page):
    found = list(messages())
    for known in ("with --alignment.", "raise ALIGNVIEW_MAX_ROWS.", "the option dates to dmy"):
        assert any(known in text for text in found)
    assert [text for text in for_page(found) if FOR_PROGRAMMERS.search(text)] == []


def test_text_from_a_file_is_left_as_it_is(for_page):
    texts = [
        "use --format fasta.: the file is empty. Check that it was saved whole.",
        "Skipped 1 line of text above the alignment, from 'use --format fasta.'.",
        "a: no row is named 'x (ALIGNVIEW_MAX_ROWS). y'.",
    ]
    assert for_page(texts) == texts


def test_each_way_into_the_page_is_reworded_and_rest_is_not(start_server, new_screen, write):
    server = start_server(
        write(STOCKHOLM * 2), ALIGNVIEW_MAX_ROWS=2, ALIGNVIEW_MAX_ATTACHMENT_BYTES=99
    )
    screen = new_screen(server.url)
    page, control = screen.page, "Choose another with Alignment, under Reading options"
    expect(page.locator(".notices")).to_contain_text(control)
    page.locator("input[type=file]").set_input_files(write("(a,b);" + " " * 99))
    expect(page.get_by_role("alert")).to_contain_text("Whoever runs the server can raise it.")
    page.locator("input[type=file]").set_input_files(write("id,day\na,01/02/2024\nb,02/03/2024\n"))
    expect(page.locator(".attachment")).to_contain_text("choose Dates, under Reading options")
    page.goto(server.root)
    expect(page.locator(".item")).to_contain_text(control)
    page.locator("input[type=file]").set_input_files(write(["AC"] * 3))
    expect(page.get_by_role("alert")).to_contain_text("Whoever runs the server can raise it.")
    assert "with --alignment." in page.request.get(server.api).json()["warnings"][0]
