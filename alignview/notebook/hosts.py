"""Which kind of notebook this is, judged by what is loaded already."""

import sys


def _in_marimo() -> bool:
    return "marimo" in sys.modules and bool(sys.modules["marimo"].running_in_notebook())


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") or _in_marimo()


def takes_messages_from_threads() -> bool:
    """Colab passes on only what is sent while it waits for a reply; marimo, its own threads'."""
    return "google.colab" not in sys.modules and not _in_marimo()
