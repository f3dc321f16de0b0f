"""Slow and many clients, on a real server on loopback."""

import resource
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress

import pytest

from tests.helpers.making import similar_cells
from tests.helpers.serving import COMMAND, Server, call, connect, until


@pytest.fixture
def large(write):
    """Its export is more than the sockets' buffers hold."""
    return write(similar_cells(1000, 12_000))


def asking(server, text):
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
    connection.settimeout(60)
    connection.connect(("127.0.0.1", server.port))
    connection.sendall(text.format(f"/api/alignments/{server.id}").encode())
    return connection


def download(server, route="export"):
    connection = asking(server, f"GET {{}}/{route} HTTP/1.0\r\nHost: localhost\r\n\r\n")
    assert connection.recv(12).endswith(b"200")
    return connection


def the_rest(connection):
    data = bytearray()
    with suppress(ConnectionError):
        while block := connection.recv(1 << 20):
            data += block
    return data


def test_paused_downloads_hold_up_nobody_else(start_server, large):
    limits = {"ALIGNVIEW_MAX_CONNECTIONS": 1, "ALIGNVIEW_MAX_DOWNLOADS": 33}
    server = start_server(
        large, "--public", "--read-only", **limits, ALIGNVIEW_MAX_STALL_SECONDS=200
    )
    with ExitStack() as paused:
        for _ in range(33):
            paused.enter_context(download(server))
        assert (
            call(f"{server.root}/api/health")[0] == call(f"{server.api}/window?row_end=1")[0] == 200
        )
        status, reply = call(f"{server.api}/export")
        assert (status, "ALIGNVIEW_MAX_DOWNLOADS" in reply["error"]) == (429, True)
    until(lambda: call(f"{server.api}/export?row_end=1")[0] == 200)


def test_health_answers_when_every_seat_is_taken(start_server, large):
    server = start_server(large, ALIGNVIEW_MAX_REQUESTS=2, ALIGNVIEW_MAX_STALL_SECONDS=200)
    with download(server, "window"), download(server, "window"):
        assert (call(server.api)[0], call(f"{server.root}/api/health")[0]) == (429, 200)
        connect(server).close()
    until(lambda: call(server.api)[0] == 200)


def test_every_kind_of_stalled_request_is_dropped(start_server, large):
    server = start_server(large, ALIGNVIEW_MAX_STALL_SECONDS=1, ALIGNVIEW_MAX_DOWNLOADS=1)
    with (
        download(server) as reader,
        asking(server, "GET {} HTTP/1.1\r\nHost: loc") as headers,
        asking(
            server, "POST {}/views HTTP/1.0\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n["
        ) as body,
    ):
        until(lambda: call(f"{server.api}/export?row_end=1")[0] == 200)
        assert len(the_rest(reader)) < 12_000_000
        assert the_rest(headers) == b""
        assert b"The request stopped after" in the_rest(body)


def test_a_slow_reader_is_not_a_stalled_one(start_server, large):
    server, size = start_server(large, ALIGNVIEW_MAX_STALL_SECONDS=2), 0
    with download(server, "window") as reader:
        while block := reader.recv(1 << 16):
            size += len(block)
            time.sleep(len(block) / 2_000_000)
    assert size > 12_000_000


def test_the_limit_on_open_files_is_raised(write, tmp_path):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if 0 < hard < 1024:
        pytest.skip("this machine allows too few open files")
    low = ["sh", "-c", 'ulimit -Sn 256 && exec "$@"', "sh", *COMMAND]
    server = Server([write(["ACGT"]), "--port", 0], tmp_path / "log", command=low)
    with ExitStack() as stack:
        stack.callback(server.stop)
        for _ in range(150):
            stack.callback(connect(server.ready()).shutdown)


def test_no_thread_runs_when_gunicorn_forks(data_dir):
    watched = """
import os, runpy, threading
os.register_at_fork(before=lambda: print(threading.active_count(), flush=True))
runpy.run_module("alignview.server.run", run_name="__main__")
"""
    with closing(socket.create_server(("127.0.0.1", 0))) as listener:
        result = subprocess.run(
            [sys.executable, "-c", watched, str(listener.fileno())],
            input=f'{{"data_dir": "{data_dir}"}}\n',
            pass_fds=[listener.fileno()],
            capture_output=True,
            text=True,
            timeout=100,
        )
    assert (set(result.stdout.split()), result.returncode) == ({"1"}, 0), result.stderr
