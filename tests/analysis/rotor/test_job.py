"""What a job's tables refuse, and what is solved of a job that is half done."""

import pytest

from analysis import InputError
from analysis.rotor import Fitting, Job, Plane, Run, Weight
from analysis.rotor.job import was_cut_short
from analysis.rotor.solver import solve_so_far
from tests.support import run_with


@pytest.mark.parametrize(
    ("table", "sound", "bad"),
    [
        (Plane, {"name": "I", "radius_mm": 1}, {"name": " "}),
        (Plane, {"name": "I", "radius_mm": 1}, {"name": "a\nb"}),
        (Plane, {"name": "I", "radius_mm": 1, "holes": 3600}, {"holes": 3601}),
        (Plane, {"name": "I", "radius_mm": 1, "holes": 1}, {"holes": 0}),
        (Plane, {"name": "I", "radius_mm": 1, "axial_mm": -5}, {"axial_mm": float("nan")}),
        (Weight, {"plane": "I", "mass_g": 0, "angle_deg": -5}, {"mass_g": -1}),
        (Fitting, {"drawer_g": (1,) * 200}, {"drawer_g": (1,) * 201}),
        (Fitting, {"drawer_g": (1, 2)}, {"drawer_g": (1, 0)}),
        (Fitting, {"drill_point_deg": 180}, {"drill_point_deg": 180.5}),
        (Run, {"discarded": True}, {"discarded": False}),
    ],
)
def test_a_table_takes_what_is_sound_and_no_more(table, sound, bad):
    table(**sound)
    with pytest.raises(InputError):
        table(**sound | bad)


def test_only_a_discarded_run_with_a_note_was_cut_short():
    runs = [
        Run(readings=(1,), discarded=d, note=n) for d, n in ((True, "x"), (True, ""), (False, "x"))
    ]
    assert list(map(was_cut_short, runs)) == [True, False, False]


def test_a_plane_with_no_answer_yet_is_left_out_until_all_are():
    planes = tuple(Plane(name=name, radius_mm=80) for name in ("I", "II"))
    runs = (run_with(0, 0, "3@0", measures="I"), run_with(10, 0, "6@0", measures="I"))
    (correction,) = solve_so_far(Job(planes=planes, runs=runs), {}).corrections
    assert (correction.plane, correction.vector_gmm) == ("I", pytest.approx(-800))
    with pytest.raises(InputError, match="too few runs"):
        solve_so_far(Job(planes=planes, runs=runs[:1]), {})
