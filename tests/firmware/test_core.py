"""The firmware's core, compiled for this computer. It needs no chip, and it matches its twin."""

import ctypes
import random
import re
import subprocess

import pytest

from rig.run.duty_ceiling import Motors
from rig.simulator.regulator import Regulator
from rig.turns import TurnWatch
from tests.firmware.emulator import FIRMWARE, new_folder, require_emulator

PARTS = sorted(path.name for path in FIRMWARE.glob("*_*.c"))
CORE = sorted(path for path in FIRMWARE.glob("*.c") if path.name not in PARTS)


def test_the_core_has_no_registers_in_it():
    require_emulator()
    assert {name.split("_")[0] for name in PARTS} == {"board", "motor", "sensor", "i2c"}
    sources = [*CORE, FIRMWARE / "i2c_reader.c", FIRMWARE / "i2c_resample.c"]
    subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", *sources], check=True)


def numbers_in_c(name):
    found = re.findall(r"#define (\w+) ([\d.]+)f?\n", (FIRMWARE / name).read_text())
    return {name: float(value) for name, value in found}


@pytest.mark.parametrize(
    ("source", "module", "count"),
    [
        ("speed.c", "rig.simulator.regulator", 30),
        ("turns.c", "rig.turns", 6),
        ("ceiling.c", "rig.run.duty_ceiling", 4),
    ],
)
def test_the_twins_have_the_same_numbers(source, module, count):
    twin = vars(pytest.importorskip(module))
    shared = {name: value for name, value in numbers_in_c(source).items() if f"_{name}" in twin}
    assert len(shared) >= count
    assert shared == {name: twin[f"_{name}"] for name in shared}


@pytest.fixture(scope="module")
def core():
    require_emulator()
    shared, sources = new_folder() / "core.so", ("speed.c", "ceiling.c", "turns.c")
    flags = ["-shared", "-fPIC", "-DDUTY_CAP_PERCENT=60", "-o", shared]
    subprocess.run(["cc", *flags, *(FIRMWARE / name for name in sources), "-lm"], check=True)
    library = ctypes.CDLL(str(shared))
    library.speed_share.restype = ctypes.c_float
    for name in ("speed_is_lost", "turns_believe", "turns_disputed"):
        getattr(library, name).restype = ctypes.c_bool
    return library


@pytest.mark.parametrize("seed", range(12))
def test_the_twins_give_the_same_duty_and_the_same_cut(core, seed):
    """A rotor with false and missing pulses, whose supply fails twice. Both hear the same turns."""
    draw = random.Random(seed)
    regulator, watch = Regulator(Motors(1500, 0.6)), TurnWatch()
    core.speed_begin(False)
    core.turns_begin()
    regulator.demand_rpm, regulator.limit_rpm = (demand_rpm := draw.randint(200, 900)), 1000
    core.speed_aim(demand_rpm, 1000)
    rpm, turns, last_s, lag_s = draw.choice([0, 300]), 0.0, None, draw.uniform(0.3, 5)
    for step in range(1, 1500):
        time_s = step * 0.02
        share = regulator.share(0.02)
        assert core.speed_share(ctypes.c_float(0.02)) == pytest.approx(share, abs=0.01)
        if regulator.is_lost or core.speed_is_lost():
            break
        powered = not 6 < time_s < 7.2 and time_s < 12
        rpm = max(0, rpm + 0.02 * (max(1500 * share * powered - rpm, 0) / lag_s - 25))
        turns += rpm / 60 * 0.02
        if turns >= 1:
            turns, edge_s = turns - 1, time_s - (turns - 1) / (rpm / 60)
            if last_s is not None:
                period_s = (edge_s - last_s) * draw.choices([1, 2, 0.4], [60, 1, 1])[0]
                believed = watch.believes(60 / period_s)
                assert core.turns_believe(ctypes.c_float(60 / period_s)) == believed
                regulator.on_turn(period_s, believed=believed)
                core.speed_on_turn(ctypes.c_float(period_s), believed)
            last_s = edge_s
    # Each false pulse takes duty away, and so puts the cut off.
    # Single precision may put the cut one step away.
    regulator.share(0.02)
    core.speed_share(ctypes.c_float(0.02))
    assert (regulator.is_lost, core.speed_is_lost(), 12 < time_s < 22) == (True, True, True), time_s
