import io
import json
import struct

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial import KDTree
from scipy.special import betainc

from alignview import AlignviewError
from alignview.core.spec import Part
from alignview.space import colouring, pca, projection
from tests.helpers.making import DNA, family, random_cells, slow_identity, texts


def test_small_input_agrees_with_an_exact_svd(load):
    cells = random_cells(50, 40, "AAACCGT-N")
    one_hot = (cells[..., None] == np.frombuffer(b"ACGT", np.uint8)).astype(float)
    one_hot[~one_hot.any(axis=2)] = np.nan
    centred = np.nan_to_num(one_hot - np.nanmean(one_hot, axis=0)).reshape(50, -1)
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    coordinates, explained = load(cells).space()
    expected = (left * sizes)[:, :10]
    assert np.allclose(
        coordinates * np.sign((coordinates * expected).sum(axis=0)), expected, atol=1e-3
    )
    assert explained == pytest.approx((sizes**2 / (sizes**2).sum())[:10], rel=1e-4)


def test_fitted_on_a_sample_every_row_lands_beside_its_clade(load, monkeypatch):
    monkeypatch.setattr(pca, "SAMPLE_ROWS", 700)
    text, clades = family(2500, 600)
    alignment = load(text)
    points = alignment.space()[0]
    assert (clades[KDTree(points).query(points, 2)[1][:, 1]] == clades).mean() > 0.9
    order = clades[alignment.view(sort=[{"by": "similarity"}]).store_rows()]
    assert (order[1:] == order[:-1]).mean() > 0.8


def test_runs_of_n_do_not_make_an_axis(load):
    cells = np.tile(random_cells(1, 400, DNA), (40, 1))
    cells[20:, ::40] = np.where(cells[0, ::40] == 65, 67, 65)
    cells[::2, 1:39], cells[::3, 201:239] = ord("N"), ord("-")
    points, explained = load(cells).space()
    assert explained[0] == pytest.approx(1)
    assert np.ptp(points[:20, 0]) < 1e-4 < abs(points[0, 0] - points[-1, 0])


@pytest.mark.parametrize(
    ("rows", "cause"), [(["ACGT"], "only one row"), (["ACGT", "AC-N"], "all alike")]
)
def test_nothing_to_show_is_said_plainly(load, rows, cause):
    with pytest.raises(AlignviewError, match=cause):
        load(rows).space()


@pytest.mark.parametrize(("dimensions", "shown"), [(10, 2), (10, 3), (4, 3)])
def test_sage_is_the_incomplete_beta_function(dimensions, shown):
    radii = np.linspace(0, 1, 50)
    expected = betainc(shown / 2, (dimensions - shown) / 2 + 1, radii**2) ** (1 / shown)
    assert projection.sage(radii, dimensions, shown) == pytest.approx(expected, abs=1e-3)


def test_space_is_paged_and_a_lasso_takes_rows_that_are_not_drawn(client, upload):
    root = upload(family(500, 200)[0])
    points = np.load(io.BytesIO(client.get(f"{root}/space?format=npy").data))
    page = client.get(f"{root}/space?row_start=490&row_end=600").json
    assert (page["coordinates"], len(page["explained"])) == (points[490:].tolist(), 10)
    assert len(client.get(f"{root}/space?format=tsv").text.splitlines()) == 501

    def drawn(**body):
        data = client.post(f"{root}/space/points", json={"budget": 100, **body}).data
        (length,) = struct.unpack_from("<I", data)
        return set(
            np.frombuffer(
                data, "<u4", json.loads(data[4 : 4 + length])["count"], 4 + length
            ).tolist()
        )

    centre = points[0, :2].astype(float)
    near = set(np.flatnonzero((np.abs(points[:, :2] - centre) <= 0.2).all(axis=1)).tolist())
    assert len(drawn()) == 100
    assert (
        drawn(viewport=[(centre - 0.2).tolist(), (centre + 0.2).tolist()])
        == near
        > (drawn() & near)
    )

    polygon = [[-9, -9], [9, -1], [0.1, 0.2], [-1, 9]]
    chosen = client.post(f"{root}/selections", json={"polygon": polygon}).json["id"]
    view = client.post(f"{root}/views", json={"filter": [{"by": "selection", "id": chosen}]}).json[
        "id"
    ]
    inside = np.flatnonzero(Path(polygon).contains_points(points[:, :2])).tolist()
    assert client.get(f"{root}/window?view={view}").json["store_rows"] == inside
    assert len(inside) > 100


def test_focus_keeps_rows_like_any_focal_row_and_each_ones_nearest(load, client, upload):
    rows = texts(random_cells(200, 30, "AAAAC-"))
    identities = np.array(
        [[slow_identity(row, rows[focal], DNA) for row in rows] for focal in (3, 9)]
    )
    nearest = [
        max((r for r in range(200) if r != focal), key=line.__getitem__)
        for focal, line in zip((3, 9), identities, strict=True)
    ]
    steps = client.post(f"{upload(rows)}/focus", json={"rows": [3, 9]}).json["thresholds"]
    assert len(steps) > 3
    assert [step["rows"] for step in steps] == [
        (identities.max(axis=0) >= step["min"]).sum() for step in steps
    ]
    for least in (steps[1]["min"], 1):
        view = load(rows).view(
            filter=[{"by": "focus", "rows": [3, 9], "min": least, "pinned": [50]}]
        )
        expected = {*np.flatnonzero(identities.max(axis=0) >= least).tolist(), *nearest, 50}
        assert view.store_rows().tolist() == sorted(expected)


def test_the_legend_counts_the_views_rows(load):
    view = load(["AA", "AC", "CC", "CC"]).view(filter=[{"by": "row", "in": [0, 1, 2]}])._matrix
    for rule, rows in [
        ({"by": "residue", "column": 1}, [2, 1]),
        ({"by": "identity", "to": 0}, [1, 2]),
    ]:
        legend = colouring.shades(view, Part(rule, ""), np.arange(4))[1]
        assert [entry["rows"] for entry in legend["entries"]] == rows
