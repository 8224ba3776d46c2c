import asyncio

import pytest
from textual._context import active_app
from textual._wait import wait_for_idle


@pytest.fixture(autouse=True)
def brisk_keys(monkeypatch):
    """Textual waits up to 2 s a key for the process to idle, which a running stand never does."""

    async def wait(*arguments, **keywords):
        await wait_for_idle(*arguments, **keywords | {"max_sleep": 0.1})
        # As a person does, the pilot lets each key act.
        keys = getattr(active_app.get(None), "keys", None)
        while keys and keys.waiting and keys.busy:
            await asyncio.sleep(0.005)

    for module in ("textual.app", "textual.pilot"):
        monkeypatch.setattr(f"{module}.wait_for_idle", wait)
