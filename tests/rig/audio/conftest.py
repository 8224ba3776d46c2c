import functools
import os
import sys

import pytest

from rig import StandError
from rig.audio.inputs import portaudio
from tests.models.sound_card import alsa_config, play


def scan_again(library):
    """PortAudio looks for devices only when it starts."""
    library._terminate()
    library._initialize()


@pytest.fixture
def feed(tmp_path):
    """Give the real PortAudio inputs that read a file. Call this with the frames to be heard."""
    give_up = pytest.fail if os.environ.get("ROTORBAL_REQUIRE_FIRMWARE") else pytest.skip
    if sys.platform != "linux":
        give_up("only ALSA can feed PortAudio from a file")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ALSA_CONFIG_PATH", str(alsa_config(tmp_path)))
        try:
            library = portaudio()
        except StandError as error:
            give_up(str(error))
        scan_again(library)
        yield functools.partial(play, tmp_path)
    scan_again(library)
