"""Logs from other people's rotors, against the values that come with them."""

import json

import pytest

from tests.models.logs import warned
from tests.support import polar


@pytest.fixture
def real(shared):
    folder = shared / "recordings"
    listed = json.loads((folder / "reference.json").read_text(encoding="utf-8"))
    return lambda name: (folder / name, next(e["reference"] for e in listed if e["file"] == name))


def assert_matches(result, reference):
    assert result["rpm"] == pytest.approx(reference["rpm"], rel=0.002)
    for channel, key in zip(result["channels"], ("accel1", "accel2"), strict=True):
        wanted = polar(reference[key]["amp_0pk"], reference[key]["lag_deg"])
        miss = abs(polar(channel["amplitude"], channel["phase_deg"]) - wanted)
        assert miss < max(0.04 * abs(wanted), 0.001)
    assert not result["warnings"]


def test_steady_logs_match_their_vectors(cli, shared, real):
    files = sorted((shared / "recordings" / "rotor-kit").glob("*.csv"))
    assert len(files) == 7
    for file, result in zip(files, cli("inspect", *files, "--json").json, strict=True):
        assert_matches(result, real(f"rotor-kit/{file.name}")[1])


@pytest.mark.parametrize("flags", [("--rate", 1555.7), ("--interval", 4, "--time-unit", "us")])
def test_cells_of_a_matlab_file(cli, real, flags):
    path, references = real("rotor-kit/Urunwucht_UE2.mat")
    for result, reference in zip(
        cli("inspect", path, "--json", *flags).json, references, strict=True
    ):
        assert_matches(result, reference)


def test_the_sweep_shows_both_resonances_each_way(cli, real):
    path, reference = real("rotor-kit/awt_UE1_Zusatz1.mat")
    result = cli("inspect", path, "--json", "--interval", 4, "--time-unit", "us").json
    for name, peaks in reference["peaks_1X"].items():
        _, way, sensor = name.split("_")
        found = [
            r for r in result["resonances"]
            if (r["direction"], r["channel"]) == (way, f"column {sensor[-1]}")
        ]  # fmt: skip
        # Where the reference lists three, the middle one is a beat.
        for key, theirs in (("rpm", "rpm"), ("amplitude", "amp_0pk")):
            wanted = [peaks[0][theirs], peaks[-1][theirs]]
            assert [r[key] for r in found] == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize(
    ("name", "flags"), [("fan/3_still.tsv", ("--rate", 2500)), ("motor/M1_1260.csv", ())]
)
def test_speed_with_no_tachometer_and_no_hint(cli, real, name, flags):
    path, reference = real(name)
    result = cli("inspect", path, "--json", *flags).json
    assert result["rpm"] == pytest.approx(reference["rpm"], rel=0.02)
    wanted = [channel["band_amp_0pk"] for channel in reference["channels"].values()]
    assert [c["amplitude"] for c in result["channels"]] == pytest.approx(wanted, rel=0.04)


def test_doubtful_speeds_are_said(cli, real):
    fan = cli("inspect", real("fan/3_down.tsv")[0], "--json", "--rate", 2500).json
    assert (fan["rpm"], warned(fan)) == (pytest.approx(22.1 * 60, rel=0.02), ["unsteady-speed"])
    pump = cli("inspect", real("formats/cooling_tower_pump.tdms")[0], "--json").json
    assert (pump["rate_hz"], warned(pump)) == (pytest.approx(5000), ["speed-doubtful"])


def test_lab_formats(cli, real):
    path, reference = real("formats/multi_ch.lvm")
    result = cli("inspect", path, "--json").json
    assert result["samples"] == reference["rows"]
    assert [c["overall_rms"] for c in result["channels"]] == pytest.approx(
        reference["std"], rel=1e-3
    )
    path, reference = real("formats/Sample_UFF58b_bin.uff")
    result = cli("inspect", path, "--json").json
    assert result["samples"] == reference["samples"]
    assert result["channels"][0]["overall_rms"] == pytest.approx(reference["std"], rel=1e-3)


def test_the_prism_warns_alone_and_as_a_job(cli, real, tmp_path):
    bare, trial = (real(f"prism/{name}_100.csv")[0] for name in ("without_weight", "weight"))
    for result in cli("inspect", bare, trial, "--json", "--rate", 952).json:
        assert warned(result) == ["spikes"]
    (tmp_path / "job.toml").write_text(
        f"format = 1\n[recordings]\nrate_hz = 952\n[[plane]]\nname = 'I'\nradius_mm = 10\n"
        f"[[run]]\nrecording = '{bare}'\n[[run]]\nrecording = '{trial}'\n"
        "weights = [{ plane = 'I', mass_g = 0.06, angle_deg = 0 }]\n"
    )
    assert {"spikes", "speed-mismatch"} <= set(warned(cli("solve", tmp_path, "--json").json))
