"""The machine's sound inputs, as PortAudio lists them."""

from types import ModuleType

from msgspec import Struct

from rig.errors import StandError


class SoundInput(Struct, frozen=True, kw_only=True):
    number: int
    name: str
    host_api: str
    """The system's way to reach it. Windows lists each jack once for each of its ways."""
    channels: int
    own_rate_hz: int
    is_default: bool

    @property
    def label(self) -> str:
        return f"{self.name} ({self.host_api})"


def portaudio() -> ModuleType:
    """Return the module sounddevice. Importing it starts PortAudio, which scans the devices."""
    try:
        import sounddevice
    except ImportError:
        raise StandError(
            "A sound card needs the Python package sounddevice. Run `pip install sounddevice`."
        ) from None
    except OSError:
        raise StandError(
            "A sound card needs the library PortAudio, which is not installed. On Debian or "
            "Ubuntu, run `sudo apt install libportaudio2`. On Fedora or Arch, install `portaudio`."
        ) from None
    except Exception as error:
        # This is sounddevice's own error, whose class cannot be named when the import fails.
        raise StandError(
            f"PortAudio could not start ({error}). Check that other programs can record sound."
        ) from None
    module: ModuleType = sounddevice
    return module


def sound_inputs() -> list[SoundInput]:
    """Return every device that can record, the system's default first."""
    library = portaudio()
    host_apis, default = library.query_hostapis(), library.default.device[0]
    found = [
        SoundInput(
            number=number,
            name=device["name"],
            host_api=host_apis[device["hostapi"]]["name"],
            channels=device["max_input_channels"],
            own_rate_hz=round(device["default_samplerate"]),
            is_default=number == default,
        )
        for number, device in enumerate(library.query_devices())
        if device["max_input_channels"]
    ]
    return sorted(found, key=lambda each: not each.is_default)


def choose(inputs: list[SoundInput], wanted: str) -> SoundInput:
    """Return the one input that has this number, this name, or all these words in its label."""
    if not inputs:
        raise StandError("No sound input was found. Plug the card in, and start rotorbal again.")
    if not wanted:
        fitting = [each for each in inputs if each.is_default]
    elif wanted.isdecimal():
        fitting = [each for each in inputs if str(each.number) == wanted]
    else:
        words = wanted.casefold().split()
        fitting = [each for each in inputs if each.name.casefold().split() == words] or [
            each for each in inputs if all(word in each.label.casefold() for word in words)
        ]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        problem = f"Several sound inputs match {wanted!r}."
    else:
        problem = f"No sound input matches {wanted!r}." if wanted else "No input is the default."
    listed = "; ".join(f"audio://{each.number} is {each.label}" for each in fitting or inputs)
    raise StandError(f"{problem} Choose one by its number: {listed}.")
