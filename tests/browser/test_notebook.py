import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

from tests.helpers.making import random_cells
from tests.helpers.serving import answers, free_port, until

CELLS = random_cells(600, 700)
SHOW = """import alignview, numpy
viewer = alignview.open(numpy.load("cells.npy")).show(height=480)
viewer"""
BUSY = """import os, time
open("busy", "w").close()
while os.path.exists("busy"): time.sleep(0.05)"""
READ = """chosen = viewer.selection
print("got", chosen.names(), chosen.window(cols=viewer.selected_cols).tobytes())"""
EDITED = """print("edited", viewer.alignment.window(slice(1, 2), slice(0, 3)).tobytes())"""


def test_the_viewer_runs_on_the_kernels_channel_and_python_reads_its_selection(
    new_screen, tmp_path
):
    np.save(tmp_path / "cells.npy", CELLS)
    cells = [
        {
            "cell_type": "code",
            "id": f"c{at}",
            "source": source,
            "metadata": {},
            "outputs": [],
            "execution_count": None,
        }
        for at, source in enumerate([SHOW, BUSY, READ, EDITED])
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    (tmp_path / "n.ipynb").write_text(
        json.dumps({"nbformat": 4, "nbformat_minor": 5, "metadata": kernel, "cells": cells})
    )
    port = free_port()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(tmp_path / name) for name in folders}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--IdentityProvider.token=t",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.DEVNULL) as lab:
        try:
            until(lambda: answers(port), 120)
            screen = new_screen(viewport={"width": 1600, "height": 1100}, watch_errors=False)
            page, hosts = screen.page, set()
            page.on("request", lambda request: hosts.add(request.url.split("/")[2]))
            page.goto(f"http://127.0.0.1:{port}/lab/tree/n.ipynb?token=t", timeout=120_000)
            notebook = "window.jupyterapp?.shell.currentWidget"
            until(
                lambda: (
                    page.evaluate(f"{notebook}?.sessionContext?.session?.kernel?.status") == "idle"
                ),
                120,
            )

            def run_cell(index):
                page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {index}")
                page.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")

            run_cell(0)
            screen.settled().press("Control+End").check_cells(CELLS)
            screen.press("Control+Home")
            # The selection is made, and its reading queued, while the kernel can answer neither.
            run_cell(1)
            until((tmp_path / "busy").exists)
            screen.press("ArrowDown", "Shift+ArrowDown", "Shift+ArrowRight")
            run_cell(2)
            expect(page.locator(".jp-InputPrompt").nth(2)).to_have_text("[*]:")
            (tmp_path / "busy").unlink()
            expect(page.locator(".jp-OutputArea-output").last).to_contain_text(
                f"got ['2', '3'] {CELLS[1:3, :2].tobytes()}"
            )
            page.mouse.click(*screen.point(1, 1), button="right")
            expect(page.get_by_role("menu")).to_have_count(1)
            screen.choose("Export…")
            page.get_by_label("Format").select_option("svg")
            page.get_by_label("What", exact=True).select_option("screen")
            assert b"<tspan" in screen.saved()
            screen.click("Edit")
            expect(page.get_by_role("button", name="Done")).to_be_visible()
            page.mouse.click(*screen.settled().point(1, 0))
            screen.press("r", "y", "k")
            expect(page.locator(".said")).to_contain_text("to 'K' in '2' at column 3")
            run_cell(3)
            expect(page.locator(".jp-OutputArea-output").last).to_contain_text("edited b'RYK'")
            screen.click("Sequence space")
            expect(page.locator(".space")).to_contain_text("of the variance")
            assert hosts == {f"127.0.0.1:{port}"}
        finally:
            for process in [*psutil.Process(lab.pid).children(recursive=True), lab]:
                process.kill()
