import pytest

from tests.analysis.signals.waves import TIME
from tests.models.logs import write_csv


@pytest.fixture
def look(cli, tmp_path):
    def call(wave, tach, *flags, time_s=TIME):
        columns, header = (time_s, wave, tach), "time_s,vibration_mm,tach"
        if tach is None:
            columns, header = columns[:2], "time_s,vibration_mm"
        path = write_csv(tmp_path / "log.csv", *columns, header=header)
        return cli("inspect", path, "--json", *flags).json

    return call
