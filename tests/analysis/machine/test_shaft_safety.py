"""Own weight, whirl and advised sizes, against closed forms and a finite-element model."""

import math

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx
from scipy.linalg import eigh
from scipy.optimize import brentq

from analysis import InputError
from analysis.files.shaft import load_shaft, load_shaft_job
from analysis.machine import Load, Section, Shaft, Unbalance, check_shaft
from analysis.rotor import Job, Mass, Plane, Rotor
from tests.support import codes, polar

STEEL_MPA = 200e3


@pytest.fixture
def machines(shared):
    return shared / "cases" / "field" / "machines"


def checked(path):
    shaft = load_shaft(path)
    return check_shaft(shaft, *load_shaft_job(shaft, path))


def discs(mass_kg, *unbalances):
    """A job with each (mm, g·mm) in a plane of its own, and where those lie."""
    planes = [Plane(name=f"P{mm}", radius_mm=100, axial_mm=mm) for mm, _ in unbalances]
    masses = [
        Mass(mass_g=abs(u) / 100, radius_mm=100, angle_deg=np.angle(u, deg=True), axial_mm=mm)
        for mm, u in unbalances
    ]
    job = Job(rotor=Rotor(mass_kg=mass_kg), planes=planes, masses=masses)
    return job, Unbalance(planes_mm={plane.name: plane.axial_mm for plane in planes})


def test_a_shaft_is_sized_for_its_own_weight(machines):
    def sag_mm(d):
        own_n_per_mm = 7850e-9 * 9.81 * math.pi * d**2 / 4
        bent = 20 * 9.81 * 3000**3 / 48 + 5 * own_n_per_mm * 3000**4 / 384
        return bent / (STEEL_MPA * math.pi * d**4 / 64)

    least_mm, check = (
        brentq(lambda d: sag_mm(d) - 1, 10, 200),
        checked(machines / "own-weight-sized.toml"),
    )
    assert (check.min_diameter_mm, round(least_mm, 1)) == (approx(least_mm), 89.0)
    assert (check.sections[0].size_mm, check.holds) == (90, True)
    shaft = load_shaft(machines / "own-weight-sized.toml")
    thin = check_shaft(replace(shaft, section=Section(diameter_mm=60)))
    assert (thin.peaks["deflection_mm"].value, thin.holds) == (approx(sag_mm(60)), False)
    assert thin.min_diameter_mm == approx(least_mm)


def test_whirl_of_the_field_cases(machines):
    below, at = checked(machines / "whirl-2100.toml"), checked(machines / "whirl-3040.toml")
    assert below.peaks["deflection_mm"].value == approx(0.080, abs=5e-4)
    assert (below.reactions[0].rotating_n, below.holds) == (approx(93.8, abs=0.05), False)
    assert (at.holds, at.after_correction.holds) == (False, False)
    assert "near-critical" in codes(at)


@pytest.mark.parametrize("ratio", [0.3, 0.69, 0.95, 1.2, 4])
def test_jeffcotts_rotor(ratio):
    n_per_mm = 48 * STEEL_MPA * math.pi * 30**4 / 64 / 800**3
    job, unbalance = discs(20, (400, 2000))
    shaft = Shaft(
        length_mm=800, supports_mm=(0, 800), section=Section(diameter_mm=30), density_kg_m3=0,
        speed_rpm=ratio * math.sqrt(1000 * n_per_mm / 20) * 30 / math.pi, unbalance=unbalance,
    )  # fmt: skip
    check, whirl_mm = check_shaft(shaft, job), 0.1 * ratio**2 / abs(1 - ratio**2)
    assert check.peaks["deflection_mm"].value == approx(whirl_mm)
    assert check.reactions[1].rotating_n == approx(n_per_mm * whirl_mm / 2)
    assert check.holds is (False if ratio == 0.95 else None)


def by_elements(diameters_mm, held, masses_kg, forces_n, rad_s):
    """Hermite beam elements of 10 mm with consistent masses: deflections, reactions, speeds."""
    size, h = 2 * len(diameters_mm) + 2, 10
    stiffness, mass, load = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size, complex)
    scale = np.outer([1, h, 1, h], [1, h, 1, h])
    bend = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * scale
    own = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
    for n, d in enumerate(diameters_mm):
        block = np.s_[2 * n : 2 * n + 4, 2 * n : 2 * n + 4]
        stiffness[block] += STEEL_MPA * math.pi * d**4 / 64 / h**3 * bend
        mass[block] += 7850e-12 * math.pi * d**2 / 4 * h / 420 * own * scale
    for mm, kg in masses_kg.items():
        mass[mm // 5, mm // 5] += kg / 1000
    for mm, force in forces_n.items():
        load[mm // 5] += force
    free = np.setdiff1d(range(size), held)
    dynamic, moved = stiffness - rad_s**2 * mass, np.zeros(size, complex)
    moved[free] = np.linalg.solve(dynamic[np.ix_(free, free)], load[free])
    slowest = eigh(mass[np.ix_(free, free)], stiffness[np.ix_(free, free)])[0][::-1]
    reactions = np.abs(dynamic @ moved - load)[[index for index in held if index % 2 == 0]]
    return np.abs(moved[::2]), reactions, 30 / math.pi / np.sqrt(slowest[:3])


@pytest.mark.parametrize("rpm", [1200, 3500, 9000, 30000])
@pytest.mark.parametrize(
    ("support", "held"),
    [({"supports_mm": (50, 700)}, [10, 140]), ({"clamped_at_mm": 900}, [180, 181])],
)
def test_whirl_of_a_stepped_shaft_against_finite_elements(support, held, rpm):
    places_gmm = {300: polar(1500, 20), 850: polar(900, 140)}
    job, unbalance = discs(24, *places_gmm.items())
    steps = (Section(to_mm=200, diameter_mm=35), Section(to_mm=600, diameter_mm=50))
    shaft = Shaft(
        length_mm=900, section=(*steps, Section(diameter_mm=40)), speed_rpm=rpm,
        unbalance=unbalance, **support,
    )  # fmt: skip
    rad_s = rpm * math.pi / 30
    forces_n = {mm: 1e-6 * gmm * rad_s**2 for mm, gmm in places_gmm.items()}
    line_mm, reactions_n, speeds_rpm = by_elements(
        [35] * 20 + [50] * 40 + [40] * 30, held, {300: 12, 850: 12}, forces_n, rad_s
    )
    check = check_shaft(shaft, job)
    assert check.critical_speed_rpm == approx(speeds_rpm[0], rel=1e-5)
    assert [r.rotating_n for r in check.reactions] == approx(reactions_n, rel=1e-3)
    assert check.peaks["deflection_mm"].value == approx(line_mm.max(), rel=1e-3)
    second = check_shaft(replace(shaft, speed_rpm=1.05 * speeds_rpm[1]), job)
    assert second.warnings[0].figures == approx({"critical_rpm": speeds_rpm[1]}, rel=1e-4)


def random_shaft(rng):
    length = float(rng.integers(3, 40) * 100)
    ends = sorted(rng.choice(np.arange(1, 10), rng.integers(0, 3), replace=False) * length / 10)
    sections = [Section(to_mm=end, inner_ratio=rng.choice([0, 0.7])) for end in [*ends, length]]
    if len(sections) > 1 and rng.random() < 0.4:
        sections[0] = replace(sections[0], diameter_mm=length / rng.uniform(8, 25))
    loads = [
        Load(at_mm=rng.uniform(0, length), force_x_n=rng.normal(0, 900), mass_kg=rng.uniform(0, 60))
        for _ in range(rng.integers(1, 3))
    ]
    job, unbalance = discs(30, (loads[0].at_mm, 5000)) if rng.random() < 0.5 else (None, None)
    held = [{"supports_mm": (0, length)}, {"supports_mm": (0, 0.6 * length)}, {"clamped_at_mm": 0}]
    return job, Shaft(
        length_mm=length, section=sections, loads=loads, unbalance=unbalance,
        gravity=rng.random() < 0.7, allowable_stress_mpa=rng.uniform(30, 200),
        allowable_deflection_mm=rng.choice([None, length / 3000]),
        speed_rpm=rng.uniform(200, 4000) if job or rng.random() < 0.5 else None, **rng.choice(held),
    )  # fmt: skip


@pytest.mark.slow
def test_every_advised_size_passes_its_own_check():
    def rechecked(sizes_mm):
        pairs = zip(shaft.section, sizes_mm, strict=True)
        return check_shaft(
            replace(shaft, section=[replace(s, diameter_mm=d) for s, d in pairs]), job
        )

    rng, advised = np.random.default_rng(16), 0
    for _ in range(12):
        job, shaft = random_shaft(rng)
        check = check_shaft(shaft, job)
        if "no-size" in codes(check):
            assert check.sections[0].given
            assert not check.holds
            continue
        advised += 1
        assert check.holds
        assert rechecked([step.size_mm for step in check.sections]).holds, shaft
        if len(check.sections) == 1:
            least_mm = max(check.min_diameter_mm, check.sections[0].shear_mm or 0)
            assert rechecked([least_mm]).holds, shaft
            assert not rechecked([0.99 * least_mm]).holds, shaft
    assert advised > 9


AXLE = Shaft(
    length_mm=400, supports_mm=(0, 400), allowable_stress_mpa=80, section=Section(diameter_mm=30),
    loads=(Load(at_mm=0.2, force_y_n=-2000),),
)  # fmt: skip


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"allowable_stress_mpa": 80e6}, '"8e\\+07 Pa"'),
        ({"youngs_modulus_gpa": 210e3}, '"210000 MPa"'),
        ({"shear_modulus_gpa": 80e9}, '"8e\\+10 Pa"'),
    ],
)
def test_what_no_material_has_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        check_shaft(replace(AXLE, **change))


@pytest.mark.parametrize(
    "change",
    [
        {"length_mm": 0.4, "supports_mm": (0, 0.4)},
        {"section": Section(diameter_mm=0.03)},
        {"density_kg_m3": 7.85},
    ],
)
def test_what_looks_like_another_unit_is_questioned(change):
    assert codes(check_shaft(AXLE)) == []
    assert codes(check_shaft(replace(AXLE, **change)))[0] == "implausible"


def test_an_advised_shaft_runs_clear_below_its_critical_speed():
    shaft = Shaft(
        length_mm=800, supports_mm=(0, 800), allowable_stress_mpa=80, speed_rpm=3000,
        density_kg_m3=0, loads=[Load(at_mm=400, mass_kg=20, force_y_n=-50)],
    )  # fmt: skip
    n_per_mm = 20 * (100 * math.pi / 0.9) ** 2 / 1000
    least_mm = (n_per_mm * 800**3 / (48 * STEEL_MPA) * 64 / math.pi) ** 0.25
    assert check_shaft(shaft).min_diameter_mm == approx(least_mm)
