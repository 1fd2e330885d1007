"""The last release, from which users upgrade: its programs and its sources."""

import os
import subprocess
from pathlib import Path

import pytest

from .programs import ROOT

NOT_IN_HISTORY = 3


def _build_release(*flags):
    done = subprocess.run([ROOT / "tests" / "build-release", *flags], capture_output=True,
                          text=True)
    if done.returncode == NOT_IN_HISTORY and not os.environ.get("MENGER_REQUIRE_RELEASE"):
        pytest.skip(done.stderr.strip())
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def programs():
    """The folder of its programs: the one that MENGER_RELEASE_BIN names, or a cached build."""
    return Path(os.environ.get("MENGER_RELEASE_BIN") or _build_release()).resolve()


def extract(folder, *paths):
    """Copies these paths of its sources into `folder`, and returns that."""
    archive = subprocess.run(["git", "archive", _build_release("--commit"), *paths], cwd=ROOT,
                             stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "--extract", "--directory", folder], input=archive, check=True)
    return folder
