import pytest

from alignview import showing
from tests.helpers.making import rows_of


@pytest.fixture
def selected(load, monkeypatch):
    monkeypatch.setattr(showing, "in_notebook", lambda: True)

    def selected(view, select):
        viewer = load(["AACAT", "ACCAA", "AAGTT", "ACGTC"]).view(view).show()
        viewer._hear(None, {"type": "fragment", "text": f"{viewer._fragment}&select={select}"}, [])
        return [row[viewer.selected_cols] for row in rows_of(viewer.selection)]

    return selected


def test_rows_and_columns_that_are_not_consecutive(selected):
    assert selected({}, "1-1_3-4,1-1_4-5") == ["AAT", "ATT", "ATC"]


def test_the_columns_are_those_on_screen_though_they_do_not_vary_in_the_selection(selected):
    variable = {"columns": {"variable": True}}
    assert selected(variable, "1-2,2-4") == ["CAT", "CAA"]
    assert selected(variable, "1-2,1-1_3-3") == ["AA", "CA"]
