import json

import pytest

from tests.models.logs import assert_steady, steady, write_csv


def test_a_row_for_each_log_and_a_bad_one_stops_nothing(cli, tmp_path):
    write_csv(tmp_path / "run10.csv", *steady(amplitude=2, lag_deg=200, rpm=1200))
    write_csv(tmp_path / "run2.csv", *steady())
    (tmp_path / "run3.csv").write_text("nothing here")
    (tmp_path / "photo.jpg").write_text("")
    outcome = cli("inspect", tmp_path)
    _, first, bad, last, *rest = (" ".join(line.split()) for line in outcome.out.splitlines())
    name, rpm, amplitude, _, _, phase = first.split()
    assert (name, amplitude, phase) == ("run2.csv", "0.500", "70°")
    assert float(rpm) == pytest.approx(1423, abs=1)
    assert bad.startswith("run3.csv Error: it holds no")
    assert last.startswith("run10.csv 1200 2.00 mm at ")
    assert (outcome.status, rest[-1]) == (2, "Passed over 1 file that is no log: photo.jpg.")
    files = [row["file"] for row in json.loads(cli("inspect", tmp_path, "--json").out)]
    assert files == [str(tmp_path / f"run{number}.csv") for number in (2, 3, 10)]


def test_the_flags_apply_and_json_is_a_list_even_of_one(cli, tmp_path):
    write_csv(tmp_path / "only.csv", *steady()[1:], header="vibration_mm,tach")
    assert "--rate" in cli("inspect", tmp_path).out
    # The second time, the table of the first lies among the logs.
    for _ in range(2):
        outcome = cli("inspect", tmp_path, "--rate", 1000, "--json", "--csv", tmp_path / "all.csv")
        (found,) = outcome.json
        assert_steady(found)
    assert "all.csv" in outcome.err


def test_a_warning_stands_in_its_row(cli, tmp_path):
    time_s, wave, tach = steady()
    write_csv(tmp_path / "a.csv", time_s, wave.clip(-0.3, 0.3), tach)
    lines = cli("inspect", tmp_path).out.splitlines()
    assert lines[1].startswith("a.csv") and lines[1].endswith("clipped")
    assert any(line.startswith("Warning (clipped) for a.csv: ") for line in lines)


def test_a_folder_with_no_log_says_so(cli, tmp_path):
    outcome = cli("inspect", tmp_path)
    assert (outcome.status, "there is no log in this folder" in outcome.err) == (2, True)


def test_a_doubted_speed_is_marked(cli, tmp_path):
    # With no tachometer, nothing tells which of two lines that are alike in size is the rotor's.
    time_s, wave, _ = steady(4)
    write_csv(tmp_path / "a.csv", time_s, wave + steady(4, rpm=1950)[1], header="time_s,x_mm")
    name, rpm, *_, warning = cli("inspect", tmp_path).out.splitlines()[1].split()
    assert (name, rpm[-1], warning) == ("a.csv", "?", "speed-doubtful")
