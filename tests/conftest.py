import json
import os

import pytest
from hypothesis import settings

from tests.support import ROOT
from tui.cli.entry import run

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTORBAL_HOME", str(tmp_path / "home"))


@pytest.fixture
def shared():
    """Reference data that may not be redistributed, from a folder beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "recordings").is_dir():
        pytest.skip("the reference data folder is not beside this checkout")
    return folder


class Outcome:
    def __init__(self, status, captured):
        self.status, self.out, self.err = status, captured.out, captured.err

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    """Run a command in this process."""

    def call(*arguments):
        capsys.readouterr()
        return Outcome(run([str(argument) for argument in arguments]), capsys.readouterr())

    return call
