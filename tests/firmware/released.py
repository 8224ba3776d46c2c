"""The latest release's firmware and host, from the project's history."""

import functools
import io
import subprocess
import tarfile

import pytest

from tests.firmware.emulator import built, new_folder
from tests.support import ROOT

RELEASE = "2fd0d71"


@functools.cache
def released_tree():
    folders = ["firmware", "rig", "analysis", "calibration"]
    try:
        command = ["git", "-C", ROOT, "archive", RELEASE, *folders]
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"this needs a clone that has the commit {RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tree := new_folder(), filter="data")
    return tree


def released_image(config=""):
    return built(config, released_tree() / "firmware")
