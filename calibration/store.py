"""Profiles and sensor scales as versioned files in the user's data folder."""

import re
from datetime import datetime
from pathlib import Path

from analysis import InputError
from analysis.files.disk import data_folder, write_atomic, writing
from analysis.files.toml import convert, read_toml
from analysis.files.windows_names import is_device_name
from analysis.rotor import Sensor
from analysis.rotor.profile import Profile

FORMAT = 1
_NAME = re.compile(r"\w[\w .+-]{0,59}")
# Goes before a name that Windows keeps for a device. No name begins with it, so none can clash.
_ESCAPE = "+"


def save_profile(profile: Profile, *, replace: bool = False) -> Path:
    """With `replace`, an earlier profile of that name is kept beside it under another ending."""
    return _save("profiles", profile, replace)


def load_profile(name: str) -> Profile:
    """By its name, or by the path of its file."""
    path = (
        Path(name)
        if name.endswith(".toml") and Path(name).is_file()
        else _existing("profiles", name)
    )
    return convert(path, read_toml(path, FORMAT), Profile)


def profile_names() -> list[str]:
    return _names("profiles")


def save_sensor(sensor: Sensor, *, replace: bool = False) -> Path:
    return _save("sensors", sensor, replace)


def load_sensor(name: str) -> Sensor:
    path = _existing("sensors", name)
    return convert(path, read_toml(path, FORMAT), Sensor)


def sensor_names() -> list[str]:
    return _names("sensors")


def check_name(name: str) -> str:
    if not _NAME.fullmatch(name.strip()):
        raise InputError("A name has 1 to 60 letters, digits, spaces, points or dashes.")
    return name.strip()


def _names(kind: str) -> list[str]:
    return sorted(_files(kind))


def _stem(name: str) -> str:
    return _ESCAPE + name if is_device_name(name) else name


def _files(kind: str) -> dict[str, Path]:
    """By name. Outside Windows, a stored `aux.toml` has no escape and counts as well."""
    files = {}
    for path in sorted((data_folder() / kind).glob("*.toml")):
        plain = path.stem.removeprefix(_ESCAPE)
        files[plain if is_device_name(plain) else path.stem] = path
    return files


def _existing(kind: str, name: str) -> Path:
    if name not in _names(kind):
        saved = ", ".join(_names(kind)) or "none yet; see `rotorbal calibration --help`"
        raise InputError(f"There is nothing called {name!r}. The saved {kind} are: {saved}.")
    return _files(kind)[name]


def _save(kind: str, value: Profile | Sensor, replace: bool) -> Path:
    from analysis.files.toml_writer import toml_text

    name = check_name(value.name)
    path = _files(kind).get(name, data_folder() / kind / f"{_stem(name)}.toml")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            if not replace:
                raise InputError(
                    f"{value.name!r} exists already. Choose another name, or replace it."
                )
            write_atomic(
                path.with_name(f"{_stem(name)}.{datetime.now():%Y%m%d-%H%M%S-%f}.old"),
                path.read_bytes(),
            )
    write_atomic(path, toml_text(value, FORMAT))
    return path
