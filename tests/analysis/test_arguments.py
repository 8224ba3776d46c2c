"""The public classes and functions refuse what they would have to guess at."""

import importlib
import inspect
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import asdict

import calibration
from analysis import InputError, linkage, machine
from analysis.files import load_job, load_linkage, load_shaft, read_recording
from analysis.files.toml import as_tables
from analysis.rotor import Job, Plane, Run, Weight, permissible_gmm, solve, split_weight, three_run
from analysis.signals import Channel, Recording, inspect_recording
from analysis.table import Table
from rig import RunPlan, Stand
from tests.support import EXAMPLES, one_plane, run_with
from tests.surface import PACKAGES

PLANE = Plane(name="I", radius_mm=80)
FOUR_BAR = load_linkage(EXAMPLES / "linkage" / "four-bar.toml")
LOG = EXAMPLES / "fan-log.csv"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: one_plane(phase="Lag"), "phase must be 'lag' or 'lead', not 'Lag'"),
        (lambda: one_plane(angles="With-rotation"), "'with-rotation'"),
        (lambda: read_recording(LOG, edge="Rising"), "'rising' or 'falling'"),
        (lambda: read_recording(LOG, channels="abc"), "channels must be a list"),
        (lambda: read_recording(LOG, rate=5), "no keyword `rate`"),
        (lambda: Weight(plane="I", mass_g="10", angle_deg=0), "mass_g must be a number"),
        (lambda: Weight(plane="I", mass_g=True, angle_deg=0), "mass_g must be a number"),
        (lambda: Weight(plane="I", mass_g=1, angle_deg=None), "angle_deg"),
        (lambda: Weight(plane="I", mass_g=10**400, angle_deg=0), "finite"),
        (lambda: Weight(plane="I", mass_g=1, angle_deg=0, removed="no"), "True or False"),
        (lambda: Plane(name="I", radius_mm=80, holes=2.5), "whole number"),
        (lambda: Run(readings="35"), "readings must be a list"),
        (lambda: Run(readings=(1 + 2j,)), "Each of readings"),
        (lambda: Job(planes=PLANE), "planes must be a list, not a Plane"),
        (lambda: Job(planes=({"name": "I"},)), "must be a Plane, not a dict"),
        (lambda: one_plane().plane("II"), "no plane 'II'"),
        (lambda: machine.Shaft(length_mm=1, loads=[linkage.Load(link="a")]), "linkage.Load"),
        (lambda: linkage.Link(at_mm=(1, 2, 3)), "a list of 2"),
        (lambda: linkage.forces(FOUR_BAR, "90"), "angles_deg"),
        (lambda: linkage.forces(FOUR_BAR, [[0, 1], [2]]), "angles_deg"),
        (lambda: solve(FOUR_BAR), "job must be a Job, not a Linkage"),
        (lambda: solve(one_plane(), {"a.csv": "a.csv"}), "Recording"),
        (lambda: three_run(3, 5, 4, trial_g="10", radius_mm=80), "trial_g"),
        (lambda: calibration.sensor_scale("a", seen=1, known=1, unit="mm", amplitudes="RMS"), "'rms'"),
        (lambda: Channel(name="a", values=[1, 2], kind="Velocity"), "'velocity'"),
        (lambda: Recording(time_s=range(20), channels=[np.zeros(20)]), "must be a Channel"),
        (lambda: inspect_recording(read_recording(LOG), amplitude="RMS"), "'rms'"),
        (lambda: RunPlan(max_rpm="900"), "max_rpm must be a number"),
        (lambda: Stand.open(None), "port must be text"),
    ],
)  # fmt: skip
def test_a_slip_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def public():
    for package in map(importlib.import_module, PACKAGES):
        yield from (getattr(package, name) for name in package.__all__)


def test_every_public_function_refuses_a_stranger():
    tried = 0
    for function in filter(inspect.isfunction, public()):
        needed = [
            p.name
            for p in inspect.signature(function).parameters.values()
            if p.default is p.empty and p.kind is not p.VAR_KEYWORD
        ]
        if needed:
            tried += 1
            with pytest.raises(InputError, match="not an object"):
                function(**dict.fromkeys(needed, object()))
    assert tried > 30


def test_every_field_of_every_public_table_refuses_a_stranger():
    job, shaft = load_job(EXAMPLES / "two-plane.toml"), load_shaft(EXAMPLES / "shaft" / "fan.toml")
    tables = [
        job, job.rotor, job.accuracy, job.fitting, PLANE, job.runs[1], job.runs[1].weights[0],
        load_job(EXAMPLES / "known-masses.toml").masses[0], calibration.make_profile(job, solve(job), "a"),
        calibration.sensor_scale("a", seen=1, known=1, unit="mm"), FOUR_BAR, FOUR_BAR.crank,
        linkage.Drive(), linkage.Friction(), linkage.Group(kind="RRR", links=("a", "b")),
        linkage.Load(link="a"), linkage.Engine(crank_deg=[0]), linkage.analyse(FOUR_BAR).counterweights[0],
        shaft, shaft.unbalance, machine.Section(), machine.Load(at_mm=0),
        machine.Gear(at_mm=0, diameter_mm=1),
    ]  # fmt: skip
    assert set(map(type, tables)) == {c for c in public() if Table in getattr(c, "__mro__", ())}
    for table in tables:
        for key in table.__struct_fields__:
            with pytest.raises(InputError, match=key):
                type(table)(**asdict(table) | {key: object()})


def test_what_only_differs_in_form_is_taken():
    trial = Weight(plane=np.str_("I"), mass_g=np.float32(10), angle_deg=np.int64(0), removed=0)
    plane = Plane(name="I", radius_mm=np.array(80.0), holes=12.0)
    runs = [Run(readings=np.array([3.0])), Run(weights=[trial], readings=[5]), run_with(10, 180, 4)]
    job = Job(planes=[plane], runs=runs)
    # √((25 + 16)/2 − 9) is the trial's effect, and 3 is the rotor's.
    assert solve(job).corrections[0].mass_g == pytest.approx(10 * 3 / 11.5**0.5)
    assert as_tables(job)["plane"] == [{"name": "I", "radius_mm": 80, "holes": 12}]
    assert Run(recording=Path("a.csv")).recording == "a.csv"
    assert len(split_weight(Weight(plane="I", mass_g=1, angle_deg=30), range(0, 360, 60))) == 2
    assert permissible_gmm(grade=np.float64(1), mass_kg=1, service_rpm=30) == pytest.approx(318.31)
    assert linkage.forces(FOUR_BAR, 90).angles_deg.tolist() == [90]
