"""The reference firmware as a sketch folder for the Arduino IDE."""

import contextlib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from analysis import InputError
from analysis.files.disk import read_text, write_atomic, writing
from analysis.files.windows_names import is_device_name, require_usable
from rig.sketch.parts import CONFIG, Parts
from rig.sketch.settings import with_settings

# By Arduino's sketch specification: at most 63 characters, and no point at the end.
_SKETCH_NAME = re.compile(r"\w[\w.-]{0,62}(?<!\.)", re.ASCII)
_MAIN_TAB = """\
// The rotorbal stand, for {board}.
//
// {upload}
// The stand's settings are in the tabs whose names begin with config.
//
// This tab has no code. The program starts in {start}.
"""
_FOR_AN_UNO = _MAIN_TAB.format(
    board="an Arduino Uno or Nano (ATmega328P, 5 V, 16 MHz)",
    upload="Switch the motor's supply off, choose the board and its port under Tools, and press Upload.",
    start="board_atmega328p.c, and never calls setup() or loop()",
)
_FOR_ANY_BOARD = _MAIN_TAB.format(
    board="any board that has the Arduino API. It drives no motor",
    upload="Choose the board and its port under Tools, and press Upload.",
    start="setup(), which is in board_arduino.cpp",
)


def sources() -> Path:
    """A wheel has firmware/ inside this package, and a checkout has it beside."""
    packaged = Path(__file__).parents[1] / "firmware"
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "firmware"


def default_configs() -> dict[str, str]:
    """Return the text of each file of settings, by its name."""
    return {path.name: read_text(path) for path in sorted(sources().glob("config*.h"))}


def write_sketch(folder: Path, literals: Mapping[str, str], parts: Parts) -> Path:
    """Fill a new or empty folder, wholly or not at all. Returns the file for the IDE to open."""
    # The IDE goes by the name that it is shown, so a link is not followed.
    folder = Path(os.path.abspath(folder))  # noqa: PTH100
    _check_name(folder.name)
    files = {path.name: read_text(path) for path in sources().glob("*.*") if parts.needs(path.name)}
    for name in files.keys() & default_configs().keys():
        files[name] = with_settings(files[name], {**parts.defaults, **literals})
    # Last, so that a killed program leaves nothing that the IDE would open.
    main_tab = folder / f"{folder.name}.ino"
    files[main_tab.name] = _FOR_ANY_BOARD if parts.any_board else _FOR_AN_UNO
    _make_empty(folder)
    try:
        for name, text in files.items():
            write_atomic(folder / name, text)
    except BaseException:
        for name in files:
            with contextlib.suppress(OSError):
                (folder / name).unlink()
        raise
    return main_tab


def _check_name(name: str) -> None:
    if not _SKETCH_NAME.fullmatch(name) or is_device_name(name):
        raise InputError(
            f"The Arduino IDE refuses a sketch called {name!r}. Name the folder with up to 63 of "
            "A to Z, digits, _ and -, as in my_stand, and not after a device such as COM4 or aux."
        )


def _make_empty(folder: Path) -> None:
    require_usable(folder)
    with writing(folder, "Choose another folder"):
        folder.mkdir(parents=True, exist_ok=True)
        taken = any(folder.iterdir())
    if taken:
        raise InputError(
            f"{folder} holds files already. Name a new folder, or change the settings of an "
            f"earlier sketch in its {CONFIG}."
        )
