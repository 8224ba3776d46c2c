from functools import partial

import pytest
from textual._wait import wait_for_idle


@pytest.fixture(autouse=True)
def brisk_keys(monkeypatch):
    """Textual waits up to 2 s a key for the process to idle, which a running stand never does."""
    for module in ("textual.app", "textual.pilot"):
        monkeypatch.setattr(f"{module}.wait_for_idle", partial(wait_for_idle, max_sleep=0.1))
