"""Recordings that this project did not make."""

import csv
import json

import numpy as np
import pytest

from analysis.files import load_recordings
from analysis.rotor import Job, Plane, Run, Weight, solve
from tests.support import codes, one_plane, polar, run_with, typed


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
@pytest.mark.statistical
def test_coast_downs_from_another_model(shared, cli, name):
    truth = json.loads((shared / "coastdowns" / "truth.json").read_text())[name]
    answer = cli("solve", shared / "coastdowns" / name, "--json").json
    (c,) = answer["corrections"]
    right = polar(truth["correction_mass_g"], truth["correction_angle_deg"])
    assert abs(polar(c["mass_g"], c["angle_deg"]) - right) < (
        0.025 if "no-" in name else 0.01
    ) * abs(right)
    assert (c["mirror_angle_deg"], answer["warnings"]) == (None, [])


def test_rotor_kit_two_planes(shared):
    files = ["two_plane_0_initial.csv", "two_plane_1_trial1.csv", "two_plane_2_trial2.csv"]
    trials = [(), *((Weight(plane=name, mass_g=1, angle_deg=0),) for name in "AB")]
    job = Job(
        planes=tuple(Plane(name=name, radius_mm=1) for name in "AB"),
        runs=tuple(Run(weights=w, recording=file) for w, file in zip(trials, files, strict=True)),
    )
    solution = solve(job, load_recordings(job, shared / "recordings" / "rotor-kit"))
    expected = [polar(0.471, 92.4), polar(0.514, 63.9)]
    assert [c.vector_gmm for c in solution.corrections] == pytest.approx(expected, rel=0.05)
    assert codes(solution) == []


@pytest.fixture
def known_masses(shared):
    """Each run's four probe vectors."""
    with (shared / "recordings" / "known-masses" / "vectors_1205rpm.csv").open() as file:
        return {
            row["run"]: [
                complex(float(row[f"{p}_re"]), float(row[f"{p}_im"]))
                for p in ("p1x", "p1y", "p2x", "p2y")
            ]
            for row in csv.DictReader(file)
        }


@pytest.mark.parametrize(("run", "found_gmm"), [("A002", 6.2), ("A003", 12.7), ("A005", 30.9)])
def test_known_masses_in_one_plane(known_masses, run, found_gmm):
    def correction(vectors):
        effect = np.subtract(known_masses["A004"], known_masses["baseline"])
        bare, trial = ([typed(complex(v)) for v in row] for row in (vectors, vectors + effect))
        return (
            solve(one_plane(run_with(0, 0, *bare), run_with(24, 0, *trial), radius_mm=1))
            .corrections[0]
            .vector_gmm
        )

    added = correction(known_masses["baseline"]) - correction(known_masses[run])
    assert abs(added) == pytest.approx(found_gmm, abs=0.06)


def test_known_masses_in_two_planes_are_dependent(known_masses):
    runs = [
        run_with(mass_g, 0, *map(typed, known_masses[run]), plane=plane)
        for run, plane, mass_g in (("baseline", "A", 0), ("A004", "A", 24), ("A012", "B", 24))
    ]
    solution = solve(
        Job(planes=tuple(Plane(name=name, radius_mm=1) for name in "AB"), runs=tuple(runs))
    )
    assert codes(solution) == ["dependent-planes"]
    assert "condition number 27" in solution.warnings[0].message
