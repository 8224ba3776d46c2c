"""Build the firmware's image, and the benches that run it in simavr."""

import ctypes
import functools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support import ROOT

FIRMWARE = ROOT / "firmware"
PACKAGES = "gcc g++ make gcc-avr avr-libc simavr libsimavr-dev libelf-dev"
MOST_OUTPUT_BYTES = 1 << 16

_HEADERS = Path("/usr/include/simavr")
_HERE = Path(__file__).parent
_scratch = tempfile.TemporaryDirectory(prefix="rotorbal-board-")


def require_emulator():
    tools = all(shutil.which(tool) for tool in ("avr-gcc", "cc", "c++", "make"))
    headers = (_HEADERS / "sim_avr.h", _HEADERS.with_name("libelf.h"))
    if not (tools and all(header.exists() for header in headers)):
        give_up = pytest.fail if os.environ.get("ROTORBAL_REQUIRE_FIRMWARE") else pytest.skip
        give_up(f"the firmware tests need the Debian packages {PACKAGES}")


def new_folder():
    return Path(tempfile.mkdtemp(dir=_scratch.name))


@functools.cache
def built(config="", sources=FIRMWARE):
    """Return the path of the image that make builds with these flags.

    A word such as MOTOR=esc chooses a part.
    """
    require_emulator()
    build = new_folder()
    flags = " ".join(word for word in config.split() if word.startswith("-"))
    parts = [word for word in config.split() if not word.startswith("-")]
    command = ["make", "-sC", sources, f"BUILD={build}", f"CONFIG={flags}", *parts]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return build / "rotorbal.elf"


def image(config):
    """`config` is the flags for make, or the path of an image that is built already."""
    return os.fsencode(config if isinstance(config, Path) else built(config))


@functools.cache
def library(bench):
    """Return the bench in this C file, joined to the chip and the parts."""
    require_emulator()
    shared = new_folder() / "bench.so"
    flags = ["-O2", "-shared", "-fPIC", "-fno-semantic-interposition", f"-I{_HEADERS}"]
    sources = [_HERE / name for name in (bench, "chip.c", "twi.c", "accelerometer.c", "esc.c")]
    subprocess.run(["cc", *flags, "-o", shared, *sources, "-lsimavr", "-lelf", "-lm"], check=True)
    return ctypes.CDLL(str(shared))
