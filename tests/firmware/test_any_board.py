"""The sketch for any board, with analogue sensors. test_accelerometers.py has the digital ones."""

import numpy as np
import pytest

from rig.protocol import Boot, Fault, Garbled
from tests.firmware.test_accelerometers import lost, streamed, vectors_of
from tests.firmware.test_conformance import Bench, Puppet

SWING_COUNTS = 2048 / Puppet.full_scale


def assert_measures(bench, size, within_deg=1.5):
    vectors = vectors_of(bench) / [1, -0.5][: bench.machine.channels]
    assert np.degrees(np.angle(vectors)) == pytest.approx(90, abs=within_deg)
    assert np.abs(vectors) == pytest.approx(size, rel=0.02)
    assert bench.all(Garbled | Fault) == []


def test_it_greets_as_a_stand_with_no_drive_and_drives_no_pin():
    bench = Bench("portable")
    greeting = bench.greeting
    assert (bench.heard[0], greeting.tach, greeting.drive) == (Boot(), True, False)
    assert [bench.say("STOP"), bench.say("SPIN 600")] == ["OK STOP idle", "ERR SPIN nodrive"]
    assert bench.stand.habits.driven_pins == 0


@pytest.mark.parametrize("serial_buffer", [128, 0])
def test_it_measures_across_the_wrap_of_micros_with_any_serial_port(serial_buffer):
    bench = streamed(Bench("portable", 2, serial_buffer=serial_buffer), 3)
    assert_measures(bench, SWING_COUNTS)
    assert lost(bench) == 0


def test_samples_that_another_task_has_made_late_are_a_gap():
    bench = streamed(Bench("portable", pause_us=5000, pause_every_us=507_000), 3.1)
    assert_measures(bench, SWING_COUNTS)
    assert 24 <= lost(bench) <= 36
