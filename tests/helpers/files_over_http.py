"""A web server on loopback that serves byte ranges, counts them, and can stall or refuse."""

import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    content_type = "application/octet-stream"

    def log_message(self, *_):
        pass

    def answer(self, status, headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": "0"}).items():
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self):
        if status := next(self.server.refusals, None):
            return self.answer(status, {"Retry-After": self.server.retry_after})
        if target := self.server.redirects.get(self.path):
            return self.answer(302, {"Location": target})
        name = self.server.aliases.get(self.path, self.path.partition("?")[0].strip("/"))
        path = self.server.folder / name
        if not path.is_file():
            self.send_error(404)
            return
        size = path.stat().st_size
        wanted = self.server.ranges and re.fullmatch(
            r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")
        )
        start, end = (int(wanted[1]), min(size, int(wanted[2]) + 1)) if wanted else (0, size)
        if self.server.stalls(start):
            self.server.stalled.set()
            self.server.released.wait(60)
        self.server.sizes.append(end - start if self.command == "GET" else 0)
        with suppress(OSError), path.open("rb") as file:
            self.send_response(206 if wanted else 200)
            self.send_header("Content-Length", str(end - start))
            self.send_header("Content-Type", self.content_type)
            self.send_header("ETag", f'"{self.server.etag or path.stat().st_mtime_ns}"')
            if wanted:
                self.send_header("Content-Range", f"bytes {start}-{end - 1}/{size}")
            self.end_headers()
            file.seek(start)
            self.wfile.write(file.read(end - start) if self.command == "GET" else b"")

    do_HEAD = do_GET


@contextmanager
def serving_files(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.folder, server.sizes, server.ranges, server.stalls = (
            folder,
            [],
            True,
            lambda _: False,
        )
        server.aliases, server.redirects, server.etag = {}, {}, None
        server.refusals, server.retry_after = iter(()), "0"
        server.stalled, server.released = threading.Event(), threading.Event()
        server.url, server.handle_error = f"http://127.0.0.1:{server.server_port}", lambda *_: None
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()
