"""Faults and advice are data, and name an option as the user knows it."""

import math

import pytest

from analysis import InputError, Notice
from analysis.errors import spelling
from analysis.files import load_recordings, read_recording
from analysis.rotor import Job, Plane, Run, solve
from tests.support import run_with


def test_each_warning_and_hint_has_its_plane_and_figures():
    runs = [
        run_with(mass_g, at, reading, plane=name, measures=name)
        for name, readings in (("I", (3, 5, 4)), ("II", ("3@0", "3.1@0", "2.9@0")))
        for (mass_g, at), reading in zip(((0, 0), (10, 0), (10, 180)), readings, strict=True)
    ]
    planes = tuple(Plane(name=name, radius_mm=80) for name in ("I", "II"))
    solution = solve(Job(planes=planes, runs=tuple(runs)))
    mirror, light = solution.warnings
    assert (mirror.code, mirror.plane, mirror.figures) == (
        "mirror-ambiguous",
        "I",
        {"trial_deg": 90, "trial_g": 10},
    )
    assert (light.code, light.plane, light.figures) == ("small-trial", "II", {"mass_g": 100})
    assert ("side-unproved", "II") in [(hint.code, hint.plane) for hint in solution.hints]
    assert [hint.message for hint in solution.hints] == solution.advice
    assert len({mirror, light, Notice("gap", "text"), Notice("gap", "text")}) == 3


def test_an_option_is_a_flag_a_key_or_a_field_and_a_files_name_stays(tmp_path):
    (log := tmp_path / "my --rate log.csv").write_text(
        "".join(f"{math.sin(n):.4f}\n" for n in range(100))
    )
    with pytest.raises(InputError, match=r"my --rate log.csv: .* with --rate\."):
        read_recording(log)
    with spelling({"rate_hz": "Rate"}), pytest.raises(InputError, match=r"with Rate\."):
        read_recording(log)
    job = Job(planes=(Plane(name="I", radius_mm=80),), runs=(Run(recording=log.name),))
    with pytest.raises(InputError, match=r"my --rate log.csv: .* with \[recordings\] rate_hz\."):
        load_recordings(job, tmp_path)


def test_an_elements_keyword_is_a_flag_on_the_command_line(cli):
    told = cli("element", "bearing", "--load-n", -1, "--speed-rpm", 3, "--life-h", 2).err
    assert told.startswith("Error: --load-n must be")
