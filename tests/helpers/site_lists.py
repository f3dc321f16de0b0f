"""Lists by site for stores that are far too small to repay them."""

from alignview.store import site_lists


def always_listed(monkeypatch, shelf_rows):
    monkeypatch.setattr(site_lists, "TALLEST", shelf_rows)
    for cost in ("LEAST_RUNS", "STRIP_WORDS", "COLUMN_WORDS"):
        monkeypatch.setattr(site_lists, cost, 0)
