"""Draw the manual's pictures of the screens. Run it from the checkout: python -m docs.screens"""

import asyncio
import os
import tempfile
from pathlib import Path

from tests.tui.pictures import save_picture
from tests.tui.scenes import scene

PICTURES = {
    "drill": (100, 30),
    "steady-run": (100, 30),
    "coast-down": (100, 30),
    "new-job": (80, 24),
}


async def draw(name, size):
    with tempfile.TemporaryDirectory() as home:
        os.environ["ROTORBAL_HOME"] = home
        async with scene(name, size) as app:
            await asyncio.sleep(0.5)
            save_picture(app, Path(__file__).with_name(f"{name}.png"))


for picture in PICTURES.items():
    asyncio.run(draw(*picture))
