"""Recordings that this project did not make."""

import json

import pytest

from tests.support import polar


def test_rotor_kit_one_plane(shared, tmp_path, cli):
    kit = (shared / "recordings" / "rotor-kit").as_posix()
    (tmp_path / "job.toml").write_text(f"""format = 1
[[plane]]
name = "I"
radius_mm = 1
[recordings]
channels = ["accel1_g"]
tach = "tach"
[[run]]
recording = "{kit}/one_plane_0_initial.csv"
[[run]]
weights = [{{ plane = "I", mass_g = 1, angle_deg = 0 }}]
recording = "{kit}/one_plane_1_trial.csv"
""")
    answer = cli("solve", tmp_path, "--json").json
    (c,) = answer["corrections"]
    assert abs(polar(c["mass_g"], c["angle_deg"]) - polar(0.317, 103.3)) < 0.05 * 0.317
    assert answer["warnings"] == []


@pytest.mark.parametrize("name", ["tach-a", "tach-b", "tach-c", "no-tach-a", "no-tach-b"])
def test_coast_downs_from_another_model(shared, cli, name):
    truth = json.loads((shared / "coastdowns" / "truth.json").read_text())[name]
    answer = cli("solve", shared / "coastdowns" / name, "--json").json
    (c,) = answer["corrections"]
    right = polar(truth["correction_mass_g"], truth["correction_angle_deg"])
    assert abs(polar(c["mass_g"], c["angle_deg"]) - right) < (
        0.025 if "no-" in name else 0.01
    ) * abs(right)
    assert (c["mirror_angle_deg"], answer["warnings"]) == (None, [])
