"""The sketch for any board, compiled for this computer against a stand-in for the Arduino API."""

import ctypes
import functools
import shutil
import subprocess
from pathlib import Path

from rig.sketch.folder import write_sketch
from rig.sketch.parts import Parts
from tests.firmware.board import STEP_MS, Wired
from tests.firmware.emulator import MOST_OUTPUT_BYTES, new_folder, require_emulator
from tests.firmware.parts import Bus, doubles, fit_accelerometers, part

_HERE = Path(__file__).parent
# With no buffer, Serial reports no room and waits for each byte. A pause is another task's time.
_Habits = doubles("serial_buffer pause_us pause_every_us driven_pins")


@functools.cache
def _built(accelerometer, channels):
    require_emulator()
    parts = Parts(accelerometer=accelerometer, any_board=True)
    folder = write_sketch(new_folder() / "sketch", {"SENSORS": str(channels)}, parts).parent
    flags = ["-O1", "-fPIC", "-Wall", "-Wextra", "-Werror", f"-I{_HERE / 'arduino'}"]
    in_c = [*folder.glob("*.c"), _HERE / "accelerometer.c"]
    subprocess.run(["cc", *flags, "-c", *in_c], cwd=folder, check=True)
    rest = [*folder.glob("*.o"), *folder.glob("*.cpp"), _HERE / "arduino" / "stand_in.cpp"]
    link = ["-shared", "-Wl,--no-undefined", "-Wl,-Bsymbolic", "-o", folder / "sketch.so"]
    subprocess.run(["c++", "-std=gnu++11", *flags, *link, *rest], check=True)
    return folder / "sketch.so"


class Portable(Wired):
    def __init__(self, machine, accelerometer=None, sensors=(), **habits):
        super().__init__(machine)
        # A copy of its own has variables of its own.
        self._c = ctypes.CDLL(shutil.copy(_built(accelerometer, machine.channels), new_folder()))
        self.habits = part(self._c.stand_in_habits, _Habits, **{"serial_buffer": 128} | habits)
        self.bus = part(self._c.stand_in_bus, Bus)
        self.sensors = fit_accelerometers(self._c, self.bus, sensors)
        self._output = b""

    def close(self):
        pass

    def take_output(self):
        output, self._output = self._output, b""
        return output

    def _run(self, *inputs):
        output = ctypes.create_string_buffer(MOST_OUTPUT_BYTES)
        length = self._c.stand_in_run(STEP_MS, *inputs, output)
        self._output += ctypes.string_at(output, length)
