"""Profiles and sensor scales as versioned files in the user's data folder."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

from msgspec import structs

from analysis import InputError
from analysis.arguments import checked
from analysis.files.disk import data_folder, write_atomic, writing
from analysis.files.toml import as_tables, convert, load_toml, read_toml
from analysis.files.typed_values import in_own_units
from analysis.files.windows_names import is_device_name
from analysis.rotor import Job, Sensor
from analysis.rotor.profile import Profile, Proof

FORMAT = 1
_PATTERN = "job"
_NAME = re.compile(r"\w[\w .+-]{0,59}")
# Goes before a name that Windows keeps for a device. No name begins with it, so none can clash.
_ESCAPE = "+"


@checked
def save_profile(profile: Profile, *, replace: bool = False, job: Job | None = None) -> Path:
    """With `replace`, an earlier profile of that name is kept beside it under another ending.

    The file also keeps what `job` says of the rotor, for the next one of the series.
    """
    tables = as_tables(profile) | ({_PATTERN: as_tables(blank(job))} if job else {})
    return _save("profiles", profile.name, tables, replace)


def blank(job: Job) -> Job:
    """Without all that is one rotor's own."""
    rotor = structs.replace(job.rotor, serial="")
    return structs.replace(
        job, rotor=rotor, runs=(), changes=(), skips=(), profile=None, proving=None
    )


@checked
def load_profile(name: str) -> Profile:
    """By its name, or by the path of its file."""
    path, tables = _profile_tables(name)
    tables.pop(_PATTERN, None)
    return convert(path, tables, Profile)


def load_pattern(name: str) -> Job | None:
    """The job that a profile was saved from, with no runs, if its file has it."""
    path, tables = _profile_tables(name)
    return convert(path, tables[_PATTERN], Job) if _PATTERN in tables else None


def _profile_tables(name: str) -> tuple[Path, dict[str, Any]]:
    is_file = name.endswith(".toml") and Path(name).is_file()
    path = Path(name) if is_file else _existing("profiles", name)
    return path, in_own_units(str(path), read_toml(path, FORMAT))


def keep_proof(proved: Profile, proof: Proof) -> Profile:
    """Put a proof into the saved profile of that name, unless that has a later one."""
    saved = load_profile(proved.name)
    if saved.setups != proved.setups:
        raise InputError(
            f"Profile {proved.name!r} has been replaced since these runs. Prove the stand again."
        )
    if saved.proof == proof or (saved.proof and saved.proof.date > proof.date):
        return saved
    saved = structs.replace(saved, proof=proof)
    save_profile(saved, replace=True, job=load_pattern(saved.name))
    return saved


def profile_names() -> list[str]:
    return _names("profiles")


def save_sensor(sensor: Sensor, *, replace: bool = False) -> Path:
    return _save("sensors", sensor.name, as_tables(sensor), replace)


def load_sensor(name: str) -> Sensor:
    path = _existing("sensors", name)
    return load_toml(path, FORMAT, Sensor)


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


def _save(kind: str, title: str, tables: dict[str, Any], replace: bool) -> Path:
    from analysis.files.toml_writer import toml_text

    name = check_name(title)
    path = _files(kind).get(name, data_folder() / kind / f"{_stem(name)}.toml")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            if not replace:
                raise InputError(f"{title!r} exists already. Choose another name, or replace it.")
            write_atomic(
                path.with_name(f"{_stem(name)}.{datetime.now():%Y%m%d-%H%M%S-%f}.old"),
                path.read_bytes(),
            )
    write_atomic(path, toml_text(tables, FORMAT))
    return path
