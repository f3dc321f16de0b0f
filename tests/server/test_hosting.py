import json

from tests.helpers.serving import call, connect, until
from tests.helpers.uploading import ALL, LARGE, half_upload, statuses


def test_servers_on_one_folder_see_each_others_uploads_progress_views_and_deletions(start_server):
    first, second = start_server("--workers", 2), start_server()
    with half_upload(first, "") as connection:
        until(lambda: [a for a in call(second.root + ALL)[1]["alignments"] if a["progress"] > 0])
        connection.sendall(LARGE)
        assert b" 201 " in connection.recv(100)
    assert len(first.processes()) == 4
    root = f"{ALL}/{call(second.root + ALL)[1]['alignments'][0]['id']}"
    view = call(
        f"{first.root}{root}/views", json.dumps({"filter": [{"by": "row", "in": [7]}]}).encode()
    )[1]["id"]
    assert call(f"{second.root}{root}/window?view={view}")[1]["names"] == ["s7"]
    assert call(second.root + root, method="DELETE")[0] == 204
    assert (call(f"{first.root}{root}/window")[0], statuses(first)) == (404, [])


def test_settings_come_from_the_environment_and_the_log_has_no_token(start_server):
    server = start_server(
        ALIGNVIEW_TOKEN="sesame",
        ALIGNVIEW_LOG_REQUESTS=1,
        ALIGNVIEW_PREFIX="/lab/",
        ALIGNVIEW_READ_ONLY=1,
    )
    assert server.url == f"{server.root}/lab/?token=sesame"
    assert call(f"{server.root}/lab/api/health") == (200, {"status": "ok"})
    assert call(f"{server.root}/lab{ALL}?token=sesame", b">a\nA\n")[0] == 403
    until(lambda: "POST /lab/api/alignments 403" in server.log.read_text())
    assert "sesame" not in server.log.read_text()


def test_stopping_lets_an_upload_finish_and_tells_the_viewers(start_server, write):
    server = start_server(write(["ACGT"]))
    ws = connect(server)
    with half_upload(server, "") as connection:
        until(lambda: "importing" in statuses(server))
        server.process.terminate()
        assert ws.recv_data(control_frame=True)[1][:2] == (1001).to_bytes(2)
        connection.sendall(LARGE)
        assert b" 201 " in connection.recv(100)
    assert server.process.wait() == 0


def test_a_proxys_name_must_be_allowed(new_client):
    headers = {"Host": "lab.test", "Origin": "https://lab.test"}
    assert new_client().get(ALL, headers=headers).status_code == 403
    assert (
        new_client(allowed_hosts=["lab.test"])
        .post(ALL, data=">a\nA\n", headers=headers)
        .status_code
        == 201
    )
