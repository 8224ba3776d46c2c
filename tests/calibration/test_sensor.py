"""Copying sensor scales into a job."""

import pytest

from analysis import InputError
from analysis.rotor import Sensor
from calibration.sensor import with_scales
from tests.support import one_plane

JOB = one_plane(sensors=(Sensor(), Sensor(unit="mm/s", limit=2.8)))
SCALE = Sensor(name="pickup", scale=3, unit="mm/s")


def test_a_vibration_limit_outlives_a_new_scale_in_its_unit():
    sensors = with_scales(JOB, [SCALE, SCALE]).sensors
    assert [(sensor.scale, sensor.limit) for sensor in sensors] == [(3, None), (3, 2.8)]


def test_a_limit_is_neither_dropped_nor_read_in_another_unit():
    assert with_scales(JOB, [SCALE]).sensors[1] == Sensor(unit="mm/s", limit=2.8)
    with pytest.raises(InputError, match="Sensor 2 has a limit in mm/s"):
        with_scales(JOB, [SCALE, Sensor(unit="in/s")])
