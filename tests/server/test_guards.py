import pytest

from alignview import AlignviewError
from tests.helpers.serving import call

ALL = "/api/alignments"


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:1", 200),
        ("127.0.0.1", 200),
        ("[::1]:9", 200),
        ("evil.test", 403),
        ("localhost.evil.test", 403),
    ],
)
def test_only_loopback_names_are_answered(client, host, status):
    assert client.get(ALL, headers={"Host": host}).status_code == status


@pytest.mark.parametrize("origin", ["http://evil.test", "http://localhost:9", "null"])
def test_another_origin_cannot_write(client, upload, origin):
    root = upload(["ACGT"])
    assert client.post(ALL, data=">a\nA\n", headers={"Origin": origin}).status_code == 403
    assert client.delete(root, headers={"Origin": origin}).status_code == 403
    assert client.delete(root, headers={"Origin": "http://localhost"}).status_code == 204


def test_a_token_is_needed_as_a_header_or_once_in_the_address(new_client):
    client = new_client(token="sesame")
    assert [client.get(path).status_code for path in ("/", ALL, f"{ALL}?token=é")] == [401] * 3
    assert client.get(ALL, headers={"Authorization": "Bearer sesame"}).status_code == 200
    response = client.get("/?token=sesame")
    assert (response.location, "sesame" in response.headers["Set-Cookie"]) == ("/", False)
    assert client.get(ALL).status_code == 200


def test_another_address_gets_a_token_unless_it_is_public_and_read_only(start_server, run):
    guarded = start_server("--host", "0.0.0.0")
    token = guarded.url.partition("?token=")[2]
    assert call(guarded.root + ALL)[0] == 401
    assert call(guarded.root + ALL, Authorization=f"Bearer {token}")[0] == 200
    public = start_server("--host", "0.0.0.0", "--public", "--read-only")
    assert (call(public.root + ALL)[0], call(public.root + ALL, b">a\nA\n")[0]) == (200, 403)
    with pytest.raises(AlignviewError, match="needs --read-only"):
        run("--public")


def test_read_only_refuses_upload_and_deletion(new_client, upload):
    root, client = upload(["ACGT"]), new_client(read_only=True)
    assert (client.post(ALL, data=">a\nA\n").status_code, client.delete(root).status_code) == (
        403,
        403,
    )
    assert client.get(f"{root}/window").json["sequences"] == ["ACGT"]


@pytest.mark.parametrize("name", ["..", "%2e%2e%2fmine", "*", "..%5cmine", "0" * 15 + "%3F"])
def test_an_id_cannot_name_another_file(client, write, name):
    mine = write("mine", "mine.h5")
    assert client.delete(f"{ALL}/{name}").status_code == 404
    assert client.post(f"{ALL}?id={name}", data=">a\nA\n").status_code == 400
    assert mine.read_text() == "mine"


def test_the_page_has_a_strict_policy_and_holds_names_as_text(client, upload):
    root = upload(["ACGT"], name="<script>alert(1)<\r\nX: y")
    response = client.get(root.replace(ALL, "/a"))
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert "alert(1)" in response.text
    assert "<script>alert" not in response.text
