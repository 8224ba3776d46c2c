"""The address of a sound card, such as `audio://USB?rate=44100&vibration=right&edge=falling`."""

from typing import Self
from urllib.parse import parse_qsl, unquote

from msgspec import Struct

from analysis import InputError
from rig.link.port import AUDIO

SIDES = ("left", "right")
USUAL_RATE_HZ = 48_000
# Sound cards offer the rates from a telephone's to a studio's.
_SLOWEST_HZ, _FASTEST_HZ = 8_000, 192_000
_CHOICES = {"vibration": SIDES, "tach": (*SIDES, "none"), "edge": ("rising", "falling")}


class Address(Struct, frozen=True, kw_only=True):
    url: str
    input_name: str
    """The input's number, or a part of its name. Empty for the system's default input."""
    rate_hz: int | None
    vibration: int
    """Its channel: 0 is the left one, and 1 is the right one."""
    tach: int | None
    edge: str

    @property
    def channels(self) -> int:
        """How many channels the input must have."""
        return 1 + max(self.vibration, self.tach or 0)

    @classmethod
    def parse(cls, url: str) -> Self:
        name, _, query = url[len(AUDIO) :].partition("?")
        options = _options(url, query)
        vibration = options.get("vibration", "right" if options.get("tach") == "left" else "left")
        tach = options.get("tach", "left" if vibration == "right" else "right")
        if tach == vibration:
            raise InputError(
                f"{url}: the vibration and the tachometer cannot share the {tach} channel. Give "
                "each its own, or write tach=none."
            )
        if tach == "none" and "edge" in options:
            raise InputError(f"{url}: with no tachometer there is no edge. Leave the edge out.")
        return cls(
            url=url,
            input_name=unquote(name).strip(" /"),
            rate_hz=_rate_hz(url, options["rate"]) if "rate" in options else None,
            vibration=SIDES.index(vibration),
            tach=None if tach == "none" else SIDES.index(tach),
            edge=options.get("edge", "rising"),
        )


def _options(url: str, query: str) -> dict[str, str]:
    options: dict[str, str] = {}
    for key, value in parse_qsl(query.lower(), keep_blank_values=True):
        if key != "rate" and key not in _CHOICES:
            raise InputError(
                f"{url}: there is no option {key!r}. The options are rate, vibration, tach and "
                "edge, as in audio://?rate=44100&edge=falling."
            )
        if key in options:
            raise InputError(f"{url}: {key} is given twice. Give it once.")
        if key in _CHOICES and value not in _CHOICES[key]:
            raise InputError(f"{url}: {key} must be {' or '.join(_CHOICES[key])}, not {value!r}.")
        options[key] = value
    return options


def _rate_hz(url: str, text: str) -> int:
    digits = len(str(_FASTEST_HZ))
    if not (text.isdecimal() and len(text) <= digits and _SLOWEST_HZ <= int(text) <= _FASTEST_HZ):
        raise InputError(
            f"{url}: rate must be a whole number of samples a second, from {_SLOWEST_HZ} to "
            f"{_FASTEST_HZ}. Most cards take 44100 and 48000."
        )
    return int(text)
