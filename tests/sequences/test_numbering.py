from tests.helpers.making import (
    fasta,
)


def test_positions_follow_the_references_range(client, upload):
    root = upload(fasta(["-AC--GT", "-AC--GT"], ["a/10-13", "b/13-10"]))
    assert [
        client.get(f"{root}/locate?reference={row}&position=12").json["column"] for row in (0, 1)
    ] == [5, 2]
    assert "positions 10 to 13" in client.get(f"{root}/locate?reference=0&position=9").json["error"]
    assert client.get(f"{root}/locate?reference=&row=1").json == {"row": 1}
