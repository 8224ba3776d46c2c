"""Problems from practitioners' forums and manuals, against the answers given with them."""

from collections import Counter

import pytest
from pytest import approx

from analysis.files import load_job
from analysis.rotor import solve


@pytest.fixture
def solved(shared):
    return lambda name: solve(load_job(shared / "cases" / "field" / "jobs" / f"{name}.toml"))


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("six-point-bad", "too-close"),
        ("six-point-good", "too-close"),
        ("overhung", "fail"),
        ("vibration-limit", "fail"),
    ],
)
def test_verdicts(solved, name, verdict):
    assert solved(name).grade.verdict == verdict


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        ("two-sensors-no-phase", [(21, 359)]),
        ("drill-no-phase", [(2.48, 202)]),
        ("welded", [(8.28, 354.8)]),
        ("plane-angles", [(1.98, 123.8), (1.07, 238.2)]),
        ("seven-run", [(30, 250), (22, 70)]),
        ("check-at-one-speed", [(10.1, 230)]),
        ("clock-angles", [(8.36, 35.1)]),
        ("index", [(3.0, 240)]),
        ("half-key", [(3.0, 240)]),
    ],
)
def test_corrections(solved, name, weights):
    found = [(c.mass_g, c.angle_deg) for c in solved(name).corrections]
    assert found == [(approx(mass_g, rel=0.02), approx(at, abs=0.6)) for mass_g, at in weights]


def test_tolerances_and_holes(solved):
    assert solved("4wn").grade.permissible_gmm == approx(1029, abs=0.5)
    at_bearings = [(b.residual_gmm, b.permissible_gmm) for b in solved("overhung").grade.bearings]
    assert at_bearings == [approx((725, 401), abs=1)] * 2
    holes = [(w.mass_g, w.angle_deg) for w in solved("target-holes").moved_placing[0].holes]
    assert holes == [approx((16.1, 30), abs=0.05), approx((1.97, 60), abs=0.01)]


def test_weights_as_they_are_fitted(solved):
    washers = solved("washers").placing[0]
    assert Counter(w.angle_deg for w in washers.drawer) == {30: 15, 60: 2}
    assert washers.drawer_leaves_gmm < 70
    holes = [(w.mass_g, w.angle_deg) for w in solved("uneven-holes").placing[0].holes]
    assert holes == [approx((7.60, 0), abs=0.01), approx((6.93, 70), abs=0.01)]


def test_the_arbor_and_the_machine_test(solved):
    (arbor,) = solved("index").arbor
    assert (arbor.unbalance_gmm, arbor.angle_deg) == approx((400, 200), abs=0.6)
    found = [
        (c.within_umar_limit, round(c.residual_g, 2))
        for c in solved("twelve-point").residual_checks
    ]
    assert found == [(True, 0.10), (True, 0.08)]


def test_a_mistyped_run_is_named(solved):
    (setup,) = solved("mistyped-run").setups
    assert (setup.suspect_runs, setup.remedy.action) == ([4, 5], "repeat")
