"""Recordings with a known once-per-turn vibration."""

import numpy as np
import pytest

from tests.models.logs import (
    RPM,
    steady,
    write_csv,
)

TIME, WAVE, TACH = steady(4, 4000)


TURNS = RPM / 60 * TIME - 0.31


NOISE = np.random.default_rng(5).normal(size=len(TIME))


@pytest.fixture
def look(cli, tmp_path):
    def call(wave, tach, *flags, time_s=TIME):
        columns, header = (time_s, wave, tach), "time_s,vibration_mm,tach"
        if tach is None:
            columns, header = columns[:2], "time_s,vibration_mm"
        path = write_csv(tmp_path / "log.csv", *columns, header=header)
        return cli("inspect", path, "--json", *flags).json

    return call
