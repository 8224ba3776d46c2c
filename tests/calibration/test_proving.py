"""A stand's proving: by hand on typed readings, and against what a simulated stand then achieves."""

import math
import statistics

import pytest
from msgspec.structs import replace
from pytest import approx
from scipy import stats

from analysis import InputError
from analysis.files.job_folder import JobFolder
from analysis.rotor import Accuracy, Run, solve
from analysis.rotor.job import Proving
from calibration import load_profile, make_profile, prove, save_profile, use_profile
from calibration.store import keep_proof, load_pattern
from rig.simulator.physics import Machine
from tests.analysis.rotor.jobs import HEAVY, RESPONSE, loaded
from tests.campaigns import series
from tests.support import codes, one_plane, polar, typed

REPEATS = (1.0, 1.004, 0.996, 1.002, 0.998)


def run(load, seen, role=None, phase=True):
    reading = typed(RESPONSE * seen) if phase else abs(RESPONSE * seen)
    return Run(weights=loaded(load), role=role, readings=(reading,), date="2026-03-31")


def calibration(phase=True):
    return one_plane(*(run(w, HEAVY + w, phase=phase) for w in (0, 800, -800, 800j)))


def proving(left=8, gain=1, *, phase=True, test_gmm=100, places=12, repeats=REPEATS):
    tests = [polar(test_gmm, 360 * n / places) for n in range(places)]
    runs = [run(w, left + w, "umar", phase) for w in tests]
    runs += [run(800, left + 800 * gain * each, "known", phase) for each in repeats]
    runs += [run(w, left + w * gain, "known", phase) for w in (800j, -800)]
    first = calibration(phase)
    return use_profile(
        one_plane(*runs, proving=Proving(umar_gmm=10)), make_profile(first, solve(first), "p")
    )


def test_the_figures_by_hand():
    proof = prove(proving(gain=1.02), {})
    sizes = [abs(8 + polar(100, at)) for at in range(0, 360, 30)]
    spread = max(abs(size / statistics.mean(sizes) - 1) for size in sizes)
    assert (proof.passed, proof.date, proof.umar_gmm) == (
        True,
        "2026-03-31",
        approx(10 * spread / 0.12, rel=1e-3),
    )
    assert proof.reduction_percent == approx(100 - 100 * (1.02 * 1.004 - 1), abs=0.01)
    assert proof.repeatability_percent == approx(
        100 * statistics.stdev(REPEATS) * 816 / 824, rel=1e-3
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"left": 11}, None),
        ({"left": 13}, "12% is allowed"),
        ({"left": 13, "phase": False}, "12% is allowed"),
        ({"gain": 1.045}, None),
        ({"gain": 1.055, "phase": False}, "95% is claimed"),
        ({"gain": polar(1, 3.1)}, "95% is claimed"),
        ({"left": 13, "test_gmm": 200}, "too heavy"),
    ],
)
def test_pass_or_fail(keys, words):
    proof = prove(proving(**keys), {})
    assert (proof.passed, [words in fault for fault in proof.faults]) == (
        not words,
        [True] * bool(words),
    )


@pytest.mark.parametrize(
    ("keys", "words"), [({"places": 6}, "12 even places"), ({"repeats": (1, 1)}, "3 alike")]
)
def test_too_few_runs_prove_nothing(keys, words):
    with pytest.raises(InputError, match=words):
        prove(proving(**keys), {})


def test_the_measured_repeatability_replaces_the_assumed_one_unless_the_stand_failed():
    job = proving()
    passed, failed = (replace(job.profile, proof=prove(proving(left), {})) for left in (8, 20))
    plain = replace(calibration(), accuracy=Accuracy(resolution=1e-9))

    def radius(profile, **keys):
        job = replace(plain, profile=profile, accuracy=replace(plain.accuracy, **keys))
        return solve(job).corrections[0].uncertainty_gmm

    # The 95% circle with a scatter from four degrees of freedom, over that with a known one.
    few = math.sqrt(2 * stats.f.ppf(0.95, 2, 4) / stats.chi2.ppf(0.95, 2))
    assert radius(passed) / radius(None) == approx(few * passed.proof.repeatability_percent / 2)
    assert radius(passed, repeatability_percent=3) == approx(1.5 * radius(None))
    assert radius(failed) == radius(None)
    assert codes(solve(replace(plain, profile=failed))) == ["stand-failed"]


def test_the_profile_keeps_the_latest_proof_of_its_own_runs(cli, tmp_path):
    job = proving()
    save_profile(job.profile, job=calibration())
    with JobFolder.create(tmp_path / "j", replace(job, profile=None)) as folder:
        said = cli("calibration", "prove", "p", folder.file, "--out", tmp_path / "p.html").out
    proof = load_profile("p").proof
    assert (proof, load_pattern("p").planes) == (prove(job, {}), job.planes)
    assert "2026-03-31: pass" in said
    assert "Signature" in (tmp_path / "p.html").read_text("utf-8")
    assert keep_proof(job.profile, replace(proof, date="2025-01-01", passed=False)).proof == proof
    with pytest.raises(InputError, match="has been replaced"):
        keep_proof(proving(phase=False).profile, proof)


@pytest.fixture
def frame(monkeypatch):
    """With one plane, so the other must lie exactly over the pivot."""
    monkeypatch.setattr(Machine, "_on_modes", lambda _, planes: (planes[0], planes[0]))
    url = "sim://?speed=0&seed=2"
    return url, *series.calibrate(url, None, series.PLANES[:1])


@pytest.mark.slow
def test_a_simulated_stand_achieves_what_its_proof_states(frame):
    url, blank, profile = frame
    profile = series.proved(f"{url}&rotor=1", blank, profile, 16)
    ((share, held),) = series.one_correction(f"{url}&rotor=2", blank, profile)
    assert profile.proof.passed
    assert held
    assert 100 * (1 - share) == approx(profile.proof.reduction_percent, abs=1.5)
    planes = (replace(blank.planes[0], tolerance_gmm=16),)
    _, (left,) = series.led(use_profile(replace(blank, planes=planes), profile), f"{url}&rotor=3")
    assert abs(left) < profile.proof.claimed_umar_gmm


@pytest.mark.slow
def test_a_simulated_stand_with_a_loose_part_fails(frame):
    url, blank, profile = frame
    assert not series.proved(f"{url}&rotor=1&flaw=loose", blank, profile, 16).proof.passed


def test_a_stand_that_reads_small_unbalance_too_low_fails_however_evenly():
    job = proving(left=0)
    runs = [run(w, w / 5, "umar") for w in (polar(100, at) for at in range(0, 360, 30))]
    (fault,) = prove(replace(job, runs=(*runs, *job.runs[12:])), {}).faults
    assert "reads -80% in the mean" in fault
