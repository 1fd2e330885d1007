import os
from pathlib import Path

import pytest

from .programs import ROOT

DATA = Path(os.environ.get("MENGER_DATA", ROOT.parent / "shared" / "data"))


def shared_data(relative_path):
    """A file of the public data sets. Skips the test if they are not there."""
    file = DATA / relative_path
    if not file.exists():
        pytest.skip(f"{file} is absent; MENGER_DATA names the folder of the data sets")
    return file
