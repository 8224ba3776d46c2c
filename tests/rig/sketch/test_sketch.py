"""`rotorbal firmware`, and its sketch as the Arduino IDE's builder compiles it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from analysis import InputError
from rig.protocol import StandSensor
from rig.sketch.parts import offered
from rig.sketch.settings import settings_in, with_settings
from tests.firmware.emulator import FIRMWARE, new_folder, require_emulator
from tests.firmware.parts import ESCS, accelerometers
from tests.firmware.test_accelerometers import SWING_G, lost, streamed
from tests.firmware.test_any_board import SWING_COUNTS, assert_measures
from tests.firmware.test_conformance import Bench

CONFIG = (FIRMWARE / "config.h").read_text()
ALL_CONFIGS = "".join(path.read_text() for path in sorted(FIRMWARE.glob("config*.h")))
PAGES = list((FIRMWARE.parent / "docs").glob("*.md"))
CORE_CACHE = new_folder()
CORE = Path("/usr/share/arduino/hardware")


def flag(name):
    return "--" + name.lower().replace("_", "-")


def build(sketch, folder):
    require_emulator()
    if not (shutil.which("arduino-builder") and (CORE / "arduino/avr").is_dir()):
        give_up = pytest.fail if os.environ.get("ROTORBAL_REQUIRE_FIRMWARE") else pytest.skip
        give_up("this needs the Debian packages arduino-builder arduino-core-avr")
    folder.mkdir()
    places = ["-hardware", CORE, "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin"]
    # Debian's compiler lacks a constant that the core's WString.cpp uses. The IDE's own has it.
    patch = ["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=17"]
    target = ["-fqbn", "arduino:avr:uno", "-build-path", folder, "-build-cache", CORE_CACHE]
    subprocess.run(["arduino-builder", *places, *patch, *target, sketch], check=True)
    return folder / f"{sketch.name}.elf"


def test_the_ides_image_has_the_settings_and_guards_the_drive(cli, tmp_path):
    settings = ("--max-rpm", "0900", "--stand-name", "lab-2", "--sensor-1", "acceleration,g,0.0148")
    sketch = Path(cli("firmware", tmp_path / "my_stand", *settings, "--json").json["sketch"])
    assert sketch == tmp_path / "my_stand" / "my_stand.ino"
    bench = Bench("firmware", channels=2, config=build(sketch, tmp_path / "build"))
    assert (bench.greeting.name, bench.greeting.max_rpm) == ("lab-2", 900)
    assert bench.greeting.sensors == (StandSensor("acceleration", "g", 0.0148),) * 2
    bench.spin()
    assert bench.say("SPIN 901") == "ERR SPIN limit"
    assert bench.stand.motor_on
    assert bench.seconds_to_cut(ping=False) < 0.5


def flags_for(parts):
    chosen = {"--accelerometer": parts.accelerometer, "--drive": parts.drive}
    return [f"{key}={value}" for key, value in chosen.items() if value] + [
        "--any-board"
    ] * parts.any_board


@pytest.mark.slow
@pytest.mark.parametrize("parts", offered(), ids=lambda parts: " ".join(flags_for(parts)))
def test_the_ides_image_of_every_combination_measures_and_drives(cli, tmp_path, parts):
    chip, has_esc = parts.accelerometer, parts.drive == "esc"
    sketch = Path(cli("firmware", tmp_path / "a", *flags_for(parts), "--json").json["sketch"])
    fitted = {"sensors": accelerometers(chip, 1.03)} if chip else {}
    image = build(sketch, tmp_path / "build")
    bench = Bench("firmware", config=image, esc=ESCS["SimonK"], **fitted)
    assert (bench.greeting.drive, bench.greeting.has_esc) == (not parts.any_board, has_esc)
    if parts.any_board:
        bench.stand.move_tachometer_to_d2()
    size = SWING_G if chip else SWING_COUNTS if parts.any_board else 0.5
    # The Arduino core's own interrupts and calls put the samples a little late.
    assert_measures(streamed(bench, 1.2), size, within_deg=3)
    assert (lost(bench), bench.stand.ram_bytes < 1900) == (0, True)
    if not parts.any_board:
        bench.machine.rpm = 600
        bench.wait(0.3)
        bench.spin(1400)
        bench.wait(5 if has_esc else 0.5, ping=True)
        assert (bench.stand.esc.throttle > 0, bench.stand.pwm_duty > 0) == (has_esc, not has_esc)
        assert bench.seconds_to_cut(ping=False) < 0.5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--any-board --drive esc", "drives no motor"),
        ("--any-board --max-swing 100", "drives no motor"),
        ("--axis y", "goes with --accelerometer"),
        ("--accelerometer mpu6050 --axis w", "x, y, z"),
        ("--accelerometer adxl345 --range-g 3", "2, 4, 8, 16"),
        ("--accelerometer adxl345 --sensor-1 acceleration,g,1", "analogue output"),
        ("--esc-zero-us 1100", "goes with --drive esc"),
        ("--drive esc --esc-zero-us 1500", "from 1000 to 1200"),
        ("--any-board --sensors 2 --sensor-2-pin A0", "name one pin"),
        ("--tach-pin 4", "goes with --any-board"),
        ("--any-board --tach-pin 010", "Name the pin"),
    ],
)
def test_a_flag_that_does_not_suit_the_parts_writes_nothing(cli, tmp_path, flags, words):
    outcome = cli("firmware", tmp_path / "a", *flags.split())
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "a").exists()


def test_with_no_flags_the_sources_are_those_that_make_builds(cli, tmp_path):
    assert cli("firmware", tmp_path / "a").status == 0
    written = {path.name: path.read_text() for path in (tmp_path / "a").iterdir()}
    del written["a.ino"]
    made = subprocess.check_output(["make", "-nC", FIRMWARE], text=True)
    assert {name for name in written if name.endswith(".c")} == set(re.findall(r"\w+\.c\b", made))
    assert written == {name: (FIRMWARE / name).read_text() for name in written}


@pytest.mark.parametrize("name", re.findall(r"#ifndef (?!CONFIG_)(\w+)", ALL_CONFIGS))
def test_every_setting_has_a_flag_that_is_checked_and_documented(cli, tmp_path, name):
    parts = flags_for(next(each for each in offered() if not each.why_unused(name)))
    default = cli("firmware", tmp_path / "a", *parts, "--json").json["settings"][name.lower()]
    assert cli("firmware", tmp_path / "b", *parts, flag(name), default).status == 0
    refused = cli("firmware", tmp_path / "c", flag(name), '1"; x')
    assert (refused.status, flag(name) in refused.err) == (2, True)
    assert f"`{flag(name)}`" in "".join(page.read_text("utf-8") for page in PAGES)


def test_a_new_setting_needs_no_code():
    config = CONFIG + (
        "/* Two\n * lines. */\n#ifndef RAMP\n#define RAMP 7\n#endif\n"
        '_Static_assert(RAMP >= 2 && RAMP <= 9, "");\n'
    )
    ramp = settings_in(config)[-1]
    assert (ramp.name, ramp.comment, ramp.limits) == ("RAMP", "Two lines.", (2, 9))
    assert with_settings(config, {"RAMP": "3"}) == config.replace("RAMP 7", "RAMP 3")


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--max-rpm", "199", "from 200 to 20000"),
        ("--max-rpm", "1500.5", "whole number"),
        ("--duty-cap-percent", "101", "to 100"),
        ("--tach-rising", "2", "from 0 to 1"),
        ("--stand-name", "my stand", "no spaces"),
        ("--stand-name", "a*b", "Use only"),
        ("--stand-name", "simulator", "simulated"),
        ("--stand-name", "x" * 59, "room for 96"),
        ("--sensor-1", "speed,mm/s,1", "no kind of sensor"),
        ("--sensor-1", "velocity,g,1", "unit of acceleration"),
        ("--sensor-2", "acceleration,g,0,0148", "decimal point"),
        ("--sensor-2", "acceleration,g,0", "above zero"),
    ],
)
def test_a_bad_value_writes_nothing(cli, tmp_path, option, value, words):
    outcome = cli("firmware", tmp_path / "a", option, value)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "a").exists()


def test_the_longest_name_compiles(cli, tmp_path):
    require_emulator()
    assert cli("firmware", tmp_path / "a", "--stand-name", "x" * 58).status == 0
    subprocess.run(["avr-gcc", "-fsyntax-only", "-xc", tmp_path / "a" / "config.h"], check=True)


@pytest.mark.parametrize("name", ["my stand", "стенд", "-a", ".a", "a.", "x" * 64, "aux", "COM4.b"])
def test_names_that_the_ide_refuses(cli, tmp_path, name):
    assert "IDE refuses" in cli("firmware", tmp_path / name).err
    assert not (tmp_path / name).exists()


def test_nothing_is_overwritten(cli, tmp_path):
    (tmp_path / "a").mkdir()
    (own := tmp_path / "a" / "config.h").write_text("mine")
    assert "holds files already" in cli("firmware", own.parent).err
    assert "Choose another folder" in cli("firmware", own).err
    assert (list(own.parent.iterdir()), own.read_text()) == ([own], "mine")


def test_an_empty_current_folder_names_the_sketch(cli, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert cli("firmware", ".").status == 0
    assert Path("here.ino").is_file()


def test_a_full_disk_leaves_no_half_sketch(cli, tmp_path, monkeypatch):
    def write(path, text):
        if path.suffix == ".ino":
            raise InputError("The disk is full.")
        path.write_text(text)

    monkeypatch.setattr("rig.sketch.folder.write_atomic", write)
    assert cli("firmware", tmp_path / "a").status == 2
    assert list((tmp_path / "a").iterdir()) == []
