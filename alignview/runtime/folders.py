"""Where the library lives, unless the user says otherwise."""

import os
from pathlib import Path

from platformdirs import user_data_path


def default_data_dir() -> Path:
    chosen = os.environ.get("ALIGNVIEW_DATA_DIR")
    return Path(chosen) if chosen else user_data_path("alignview", appauthor=False)
