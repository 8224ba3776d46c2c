"""Which files of a folder are logs, what their names suggest, and the job that they become."""

import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.files.attach import LoggedRun, save_logs, solve_logs
from analysis.files.log_folder import list_folder
from analysis.files.log_names import are_numbered, suggestion_of
from analysis.rotor import Run
from tests.models.logs import recording, steady
from tests.support import one_plane


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        ("bare", []),
        ("run0_Initial", []),
        ("without_weight_100", []),
        ("0g", []),
        ("trial_10g_90deg", [(None, 10, "g", 90)]),
        ("5g@180", [(None, 5, "g", 180)]),
        ("p2_3,5g_45", [(1, 3.5, "g", 45)]),
        ("p2_5g_45", [(1, 5, "g", 45)]),
        ("p1-5g-45", [(0, 5, "g", 45)]),
        ("run3_5g_045", [(None, 5, "g", 45)]),
        ("02_10g_90_1500rpm", [(None, 10, "g", 90)]),
        ("Plane II 0.25 oz at 37", [(1, 0.25, "oz", 37)]),
        ("2p5g_22.5°", [(None, 2.5, "g", 22.5)]),
        ("120deg_500mg", [(None, 500, "mg", 120)]),
        ("trial-10g-90", [(None, 10, "g", 90)]),
        ("10g_-90deg", [(None, 10, "g", 270)]),
        ("10g@-30", [(None, 10, "g", 330)]),
        ("10g_90_p2", [(1, 10, "g", 90)]),
        ("p1_12g_40_p2_7g_215", [(0, 12, "g", 40), (1, 7, "g", 215)]),
    ],
)
def test_a_name_suggests_its_weights(name, weights):
    assert suggestion_of(name) == (tuple(weights), False)


@pytest.mark.parametrize(
    "name",
    [
        "trial1", "trial_10g", "trial_90deg", "10g_1500rpm", "10g_1500", "10g_100hz", "10g_2",
        "2_5g_90", "1,500g_90", "-5g@90", "trial_.5g_90", "drilled_5g_90", "p3_5g_90",
        "10g_10-12-2024", "90deg_10g_45", "bare_10g_90", "p1_5g_0_7g_90", "initial_trial",
    ],
)  # fmt: skip
def test_a_name_that_can_be_read_in_two_ways_suggests_no_weight(name):
    assert suggestion_of(name) == (None, False)


def test_a_check_and_a_name_that_says_nothing():
    assert suggestion_of("check_12.5g_40") == (((None, 12.5, "g", 40),), True)
    assert suggestion_of("verify") == (None, True)
    assert list(map(suggestion_of, ["run2", "2024-05-03_1412", "barely", "pump1"])) == [None] * 4


@pytest.mark.parametrize(
    ("names", "numbered"),
    [
        ("run1_bare run2_check run10_5g_45", True),
        ("2024-05-03_14-05 2024-05-03_14-20 2024-05-04_09-00", True),
        ("bare check trial1", False),
        ("fan3_bare fan3_check fan3_trial", False),
        ("0g 5g@180 12.5g@40", False),
        ("bare1 check2 trial3", False),
    ],
)
def test_whether_names_count_the_runs(names, numbered):
    assert are_numbered(names.split()) == numbered


def test_logs_come_in_natural_order_and_other_files_are_passed_over(tmp_path):
    labelled = "".join(f"sensor: {n % 7}\n" for n in range(40))
    logs = {"run.csv": "", "Run2.CSV": "", "run2b.txt": "", "run10.log": labelled}
    others = {"job.toml": "", "notes.txt": "Fan 3, on 4 May.\n", "photo.jpg": ""}
    for name, text in (others | logs | {".hidden.csv": "", "~$open.xlsx": ""}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "old.csv").mkdir()
    found = [[path.name for path in paths] for paths in list_folder(tmp_path)]
    assert found == [list(logs), list(others), ["old.csv"]]


def test_logs_with_other_sensors_make_no_job_and_leave_no_half_of_one(tmp_path):
    first = recording(*steady()[:2])
    other = replace(first, channels=(replace(first.channels[0], unit="um"),))
    logged = [LoggedRun(Run(recording=""), *each) for each in ((first, "a.csv"), (other, "b.csv"))]
    with pytest.raises(InputError, match=r"b\.csv has other sensors than a\.csv"):
        solve_logs(one_plane(), logged)
    (tmp_path / "job").mkdir()
    (tmp_path / "job" / "mine.csv").write_text("kept")
    with pytest.raises(InputError, match="same channels"):
        save_logs(tmp_path / "job", one_plane(), logged)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["job", "mine.csv"]
