"""Real servers and commands, in processes of their own on loopback."""

import json
import socket
import struct
import subprocess
import sys
import time
import urllib.error
import urllib.request
import zlib
from urllib.parse import urlsplit

import numpy as np
import psutil
import websocket

COMMAND = [sys.executable, "-m", "alignview"]


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def call(url, data=None, method=None, **headers):
    """The status and the body, parsed if it is JSON."""
    request = urllib.request.Request(url, data, headers, method=method)
    try:
        response = urllib.request.urlopen(request, timeout=60)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        body = response.read()
        is_json = response.headers.get_content_type() == "application/json"
        return response.status, json.loads(body) if is_json and body else body


def read_frame(data):
    (length,) = struct.unpack_from("<I", data)
    header, payload = json.loads(data[4 : 4 + length]), zlib.decompress(data[4 + length :])
    if header["type"] == "json":
        return header["key"], json.loads(payload)
    return header["key"], np.frombuffer(payload, header["type"]).reshape(header["shape"])


class Server:
    def __init__(self, arguments, log, env=None, command=COMMAND):
        self.log = log
        with log.open("ab") as errors:
            self.process = subprocess.Popen(
                [*command, "--no-browser", *map(str, arguments)],
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                env=env,
                cwd=log.parent,
            )
        self.url = self.process.stdout.readline().strip()
        assert self.url, log.read_text()
        parts = urlsplit(self.url)
        self.port, self.root = parts.port, f"http://127.0.0.1:{parts.port}"
        self.id = parts.path.rpartition("/a/")[2] if "/a/" in parts.path else None
        self.api = f"{self.root}/api/alignments/{self.id}"

    def ready(self):
        """The URL is printed as soon as the first rows show, which may be before the end."""
        until(lambda: call(self.api)[1]["status"] == "ready")
        return self

    def processes(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def kill(self):
        processes = self.processes()
        for process in processes:
            process.kill()
        self.process.wait()
        until(lambda: all(map(has_ended, processes)))

    def stop(self):
        if self.process.poll() is None:
            self.kill()
        self.process.stdout.close()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def connect(server, **options):
    ws = websocket.create_connection(f"{server.api}/stream".replace("http", "ws"), 30, **options)
    assert json.loads(ws.recv())["type"] == "hello"
    return ws


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
