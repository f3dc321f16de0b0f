import numpy as np

from tests.helpers.serving import read_frame


def test_numbers_for_columns_become_a_track_that_follows_a_view(client, upload):
    root = upload(["ACGTA", "AAGAC"])
    assert client.post(
        f"{root}/attachments", data="My rates\nrate; column\n0,5;2\n7;3\n-1;5\n"
    ).json["tracks"] == ["rate"]
    view = client.post(f"{root}/views", json={"columns": {"variable": True}}).json["id"]
    values = read_frame(client.get(f"{root}/tiles/values/0/0/0/0?view={view}").data)[1]
    assert np.array_equal(values[0], [0.5, np.nan, -1], equal_nan=True)
    assert (
        "2 lines of numbers for 5 columns"
        in client.put(f"{root}/attachments/tracks", data="1\n2\n").json["error"]
    )
