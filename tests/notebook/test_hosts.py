"""Colab and marimo, as far as the widget can tell them from Jupyter."""

import json
import sys
import threading
from types import SimpleNamespace

import pytest

from tests.helpers.serving import read_frame

HOSTS = {
    "colab": {
        "google.colab": SimpleNamespace(),
        "IPython": SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1)),
    },
    "marimo": {"marimo": SimpleNamespace(running_in_notebook=lambda: True)},
}


@pytest.mark.parametrize("host", HOSTS)
def test_the_widget_answers_before_the_kernel_goes_on(load, monkeypatch, host):
    from alignview.notebook.widget import Viewer

    sent = []
    monkeypatch.setattr(
        Viewer, "send", lambda _, *reply: sent.append((threading.current_thread(), *reply))
    )
    with monkeypatch.context() as patch:
        for name, module in HOSTS[host].items():
            patch.setitem(sys.modules, name, module)
        viewer = load(["ACGT", "ACGA"]).show()
    root = f"/api/alignments/{viewer._alignment}"
    bounds = {"row_start": 0, "row_end": 2, "col_start": 0, "col_end": 4}
    viewport = {"type": "viewport", **bounds, "layers": ["cells"]}
    for message in [
        {"type": "request", "id": "a", "method": "GET", "path": f"{root}/window"},
        {"type": "open", "id": "b", "path": f"{root}/stream"},
        {"type": "text", "id": "b", "text": json.dumps(viewport)},
        {"type": "close", "id": "b"},
    ]:
        viewer._hear(None, message, [])
    threads, messages, buffers = zip(*sent, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert json.loads(buffers[0][0])["sequences"] == ["ACGT", "ACGA"]
    assert read_frame(buffers[3][0])[1][:2, :4].tobytes() == b"ACGTACGA"
    assert messages[-1] == {"id": "b", "closed": True}
