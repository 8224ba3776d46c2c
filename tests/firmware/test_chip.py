"""The image under the data sheet's rules in chip.c, and the bench's own hold on those rules."""

import shutil
import subprocess

import numpy as np
import pytest

from rig.protocol import Block, Fault
from tests.firmware.emulator import FIRMWARE, built, new_folder
from tests.firmware.test_conformance import Bench

RAM_BYTES, MOST_RAM_SHARE = 2048, 0.7


def changed(file, old, new, config=""):
    """Return an image that is built with one mistake in it."""
    sources = new_folder() / "firmware"
    shutil.copytree(FIRMWARE, sources, ignore=shutil.ignore_patterns("build"))
    text = (sources / file).read_text()
    assert old in text
    (sources / file).write_text(text.replace(old, new))
    return built(config, sources)


def share_from_the_other_sensor(config):
    """The second sensor gives minus a half of the first, so a swapped sample has the wrong sign."""
    bench = Bench("firmware", channels=2, config=config)
    bench.say("STREAM 1")
    bench.wait(2)
    first, second = np.reshape([block.counts for block in bench.all(Block)], (-1, 2)).T - 512
    return np.mean(np.abs(first + 2 * second) > 6)


def test_each_sample_is_its_own_sensors():
    assert share_from_the_other_sensor("") == 0


def test_the_bench_shows_the_conversion_that_sleep_starts():
    waits = "    while (!(GPIOR0 & TICKED))\n        continue;"
    sleeps = '    SMCR = 1;\n    while (!(GPIOR0 & TICKED))\n        __asm__ volatile("sleep");'
    image = changed("board_atmega328p.c", waits, sleeps)
    bench = Bench("firmware", config=image)
    bench.machine.rpm = 1500
    sound = Bench("firmware")
    sound.machine.rpm = 1500
    for each in (bench, sound):
        each.say("STREAM 1")
        each.wait(0.2)
    slept, awake = (np.ravel([block.counts for block in b.all(Block)]) for b in (bench, sound))
    # Each further conversion overwrites the sample, which is then most of a millisecond late.
    assert np.abs(slept[:160] - awake[:160]).max() > 8


def test_the_image_never_sleeps():
    listing = subprocess.run(["avr-objdump", "-d", built()], capture_output=True, check=True).stdout
    assert b"\twdr" in listing
    assert b"\tsleep" not in listing


@pytest.mark.parametrize(("discarded", "faults"), [(True, []), (False, [Fault("swing")])])
def test_the_first_conversion_does_not_set_the_resting_level(discarded, faults):
    config = "" if discarded else changed("sensor_analog.c", "ADC_ON | _BV(ADSC);", "ADC_ON;")
    bench = Bench("firmware", config=config)
    bench.say("STOP")
    bench.say("SPIN 600")
    bench.wait(0.2, ping=True)
    assert bench.all(Fault) == faults


def busy(config=""):
    """A stand at its hardest work: two sensors, fast pulses, large crests and many commands."""
    bench = Bench("firmware", channels=2, config=config)
    bench.machine.rpm, bench.machine.swing = 1600, 4.2
    bench.say("STREAM 1")
    bench.spin(1500, limit_rpm=1500)
    for line in ("HELLO", "DUTY", "SPIN 1400", "GUARD", "LIMIT 1500") * 6:
        bench.say("PING")
        bench.say(line)
    assert bench.stand.motor_on
    return bench.stand


def test_variables_and_stack_stay_under_seven_tenths_of_the_ram():
    # The samples and the serial line alone take 640 bytes.
    assert 640 < busy().ram_bytes < MOST_RAM_SHARE * RAM_BYTES


def test_no_interrupt_is_so_long_that_the_uart_loses_a_byte():
    assert busy().losses == 0
    slow = changed(
        "board_atmega328p.c", "    GPIOR0 |= TICKED;", "    GPIOR0 |= TICKED;\n_delay_us(180);"
    )
    assert busy(slow).losses > 0
