"""Debian's Firefox and WebKitGTK, which Playwright cannot drive, through their own WebDriver."""

import json
import os
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import psutil

from tests.helpers.serving import answers, call, free_port, until

#: By Marionette's name, the method and path of WebDriver over HTTP.
ROUTES = {
    "Navigate": "url",
    "ExecuteScript": "execute/sync",
    "PerformActions": "actions",
    "SetWindowRect": "window/rect",
}
KEYS = {"Control": "\ue009", "Enter": "\ue007", "Escape": "\ue00c"}


class Browser:
    def __init__(self, send):
        self.send = send

    def go(self, url):
        self.send("Navigate", {"url": url})

    def ask(self, expression, *given):
        return self.send("ExecuteScript", {"script": f"return {expression}", "args": list(given)})

    def until(self, expression):
        return until(lambda: self.ask(expression))

    def says(self, selector, text):
        self.until(f"document.querySelector({selector!r})?.textContent.includes({text!r})")

    def _act(self, kind, actions):
        self.send("PerformActions", {"actions": [{"type": kind, "id": kind, "actions": actions}]})

    def click(self, selector, text="", offset=None, button=0):
        """The first such element that has the text: at its centre, or so far from its corner."""
        found = f"[...document.querySelectorAll({selector!r})].find(e => e.textContent.includes({text!r}) && !e.disabled)"  # noqa: E501
        box = self.until(f"{found}?.getBoundingClientRect().toJSON()")
        x, y = offset or (box["width"] / 2, box["height"] / 2)
        move = {"type": "pointerMove", "x": round(box["x"] + x), "y": round(box["y"] + y)}
        presses = [{"type": f"pointer{way}", "button": button} for way in ("Down", "Up")]
        self._act("pointer", [move, *presses])

    def press(self, *chords):
        for chord in chords:
            keys = [KEYS.get(key, key) for key in chord.split("+")]
            downs = [{"type": "keyDown", "value": key} for key in keys]
            self._act("key", downs + [{"type": "keyUp", "value": key} for key in keys[::-1]])


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()


@contextmanager
def firefox(folder):
    port = free_port()
    (folder / "user.js").write_text(f'user_pref("marionette.port", {port});')
    command = ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", folder]
    env = os.environ | {"HOME": str(folder)}
    with _running(command, env=env, stdout=subprocess.DEVNULL):
        until(lambda: answers(port))
        with (
            socket.create_connection(("127.0.0.1", port), 60) as line,
            line.makefile("rb") as replies,
        ):

            def read():
                return json.loads(replies.read(int(b"".join(iter(lambda: replies.read(1), b":")))))

            def send(name, body):
                message = json.dumps([0, 1, f"WebDriver:{name}", body])
                line.sendall(f"{len(message)}:{message}".encode())
                _, _, error, result = read()
                assert not error, error
                return result.get("value")

            read()
            send("NewSession", {})
            send("SetWindowRect", {"width": 1280, "height": 800})
            yield Browser(send)


@contextmanager
def webkit(folder):
    port = free_port()
    with ExitStack() as stack:
        screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"]
        display = stack.enter_context(_running(screen, stdout=subprocess.PIPE)).stdout.readline()
        env = os.environ | {"DISPLAY": f":{int(display)}", "HOME": str(folder)}
        stack.enter_context(_running(["WebKitWebDriver", f"--port={port}"], env=env))
        until(lambda: answers(port))

        def post(path, body):
            status, reply = call(
                f"http://127.0.0.1:{port}/session{path}", json.dumps(body).encode()
            )
            assert status == 200, reply
            return reply["value"]

        session = post("", {"capabilities": {}})["sessionId"]
        yield Browser(lambda name, body: post(f"/{session}/{ROUTES[name]}", body))
