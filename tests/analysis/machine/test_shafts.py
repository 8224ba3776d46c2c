"""Worked examples, closed forms and another program."""

import math
from itertools import pairwise

import numpy as np
import pytest
from anastruct import SystemElements
from msgspec.structs import replace
from pytest import approx

from analysis.files import load_job
from analysis.files.shaft import load_shaft
from analysis.machine import Load, Section, Shaft, Unbalance, check_shaft
from analysis.machine.shafts.check import study
from analysis.machine.shafts.diagrams import at
from analysis.rotor import Job, Plane, Rotor, solve
from tests.support import ROOT, codes, polar, run_with, typed

EXAMPLES = ROOT / "examples" / "shaft"
STEEL_MPA = 200e3


def example(name, **changes):
    return check_shaft(replace(load_shaft(EXAMPLES / f"{name}.toml"), **changes))


def tenths(value):
    return approx(value, abs=0.05)


def test_rod():
    check = example("rod")
    assert (check.min_diameter_mm, check.sections[0].size_mm) == (tenths(48.9), 50)
    assert [span.axial_stress_mpa for span in check.spans] == tenths([76.4, -152.8, -101.9])
    assert [span.elongation_mm for span in check.spans] == approx([0.191, -0.573, -0.255], abs=5e-4)
    assert check.elongation_mm == approx(-0.637, abs=5e-4)


def test_torsion():
    check = example("torsion")
    (step,) = check.sections
    assert check.loads[1].torque_nm == 700
    assert [span.torque_nm for span in check.spans] == [600, 1300, -800]
    assert (step.strength_mm, step.stiffness_mm, step.size_mm) == (tenths(69.2), tenths(78.5), 80)
    assert check.shear_stress_mpa == tenths(12.9)
    assert check.peaks["twist_deg_per_m"].value == approx(0.232, abs=5e-4)


def test_beam():
    check = example("beam")
    assert [reaction.force_y_n for reaction in check.reactions] == approx([50e3, 90e3])
    assert (check.critical_at_mm, check.bending_moment_nm) == (2250, approx(41250, rel=1e-13))
    assert check.sections[0].min_size_mm == tenths(145.7)
    assert example("beam", section=()).min_diameter_mm == tenths(138.0)


def test_i_beam():
    check = example("i-beam")
    assert check.peaks["normal_stress_mpa"].value == tenths(142.7)
    assert check.peaks["shear_stress_mpa"].value == tenths(75.7)
    stresses = (check.normal_stress_mpa, check.shear_stress_mpa, check.equivalent_stress_mpa)
    assert (check.critical_at_mm, stresses) == (2500, tenths((127.7, 45.5, 150.1)))


def test_gear_shaft():
    check = example("gear-shaft")
    forces = [[a.force_x_n, a.force_y_n] for a in (*check.loads, *check.reactions)]
    expected = [[-172, 1500], [1092, 3000], [146, -1969], [-1066, -2531]]
    assert np.array(forces) == approx(np.array(expected), abs=0.5)
    assert (check.loads[0].axial_n, check.loads[0].couple_xz_nm) == tenths((-518, 51.8))
    assert check.critical_at_mm == 115
    assert (check.bending_moment_nm, check.equivalent_moment_nm) == tenths((123.6, 194.4))
    assert (check.min_diameter_mm, check.sections[0].size_mm) == (tenths(29.1), 30)
    mises_nm = example("gear-shaft", theory="von-mises").equivalent_moment_nm
    assert mises_nm == tenths(math.sqrt(123.6**2 + 0.75 * 150**2))


@pytest.mark.parametrize("seed", range(18))
def test_stepped_shafts_agree_with_anastruct(seed):
    random = np.random.default_rng(seed)
    # Whole millimetres, as anaStruct keeps its nodes in single precision.
    places = [0, *sorted(random.choice(np.arange(50, 1000, 50), 6, replace=False).tolist()), 1000]
    diameters = random.uniform(25, 60, 7)
    clamp = (None, None, None, None, 0, 1000)[seed % 6]
    supports = () if clamp is not None else tuple(random.choice(places, 2, replace=False).tolist())
    forces, couples = random.uniform(-3000, 3000, 8), random.uniform(-200, 200, 8)
    spreads = random.uniform(-9000, 9000, (7, 2))
    loads = [
        Load(at_mm=z, force_y_n=force, couple_yz_nm=couple)
        for z, force, couple in zip(places, forces, couples, strict=True)
    ]
    model = SystemElements()
    sections = []
    for number, ((a, b), d, q) in enumerate(
        zip(pairwise(places), diameters, spreads, strict=True), 1
    ):
        sections.append(Section(to_mm=b, diameter_mm=d, inner_mm=10))
        loads.append(Load(at_mm=a, to_mm=b, spread_y_n_per_m=tuple(q)))
        model.add_element([[a, 0], [b, 0]], EI=STEEL_MPA * math.pi * (d**4 - 10**4) / 64, EA=1e9)
        model.q_load(q=list(q / 1000), element_id=number, direction="y")
    for node, (force, couple) in enumerate(zip(forces, couples, strict=True), 1):
        model.point_load(node, Fy=force)
        model.moment_load(node, Tz=1000 * couple)
    held = [places.index(place) + 1 for place in supports or (clamp,)]
    if supports:
        model.add_support_hinged(held[0])
        model.add_support_roll(held[1])
    else:
        model.add_support_fixed(held[0])
    model.solve()
    shaft = Shaft(
        length_mm=1000,
        supports_mm=supports,
        clamped_at_mm=clamp,
        section=tuple(sections),
        loads=tuple(loads),
    )
    found = study(shaft, None, None)

    def agree(ours, theirs):
        assert np.ravel(ours) == approx(np.ravel(theirs), abs=1e-5 * np.abs(theirs).max())

    agree(
        [r.force_y_n for r in found.check.reactions], [-model.reaction_forces[n].Fy for n in held]
    )
    # anaStruct counts hogging as positive.
    ends_mm = found.beam.lengths_mm[:, None] * np.array([0, 1])
    moments = [-element.bending_moment[[0, -1]] for element in model.element_map.values()]
    agree(at(found.beam.steady.bending_nmm, ends_mm).imag, moments)
    deflections = [model.get_node_displacements(node)["uy"] for node in range(1, 9)]
    agree(at(found.beam.lines_mm[0], ends_mm).imag, list(pairwise(deflections)))


def bar(*loads, **keys):
    keys = {"supports_mm": (0, 1000), "section": Section(diameter_mm=40)} | keys
    return Shaft(length_mm=1000, loads=loads, **keys)


BAR_NMM2 = STEEL_MPA * math.pi * 40**4 / 64


def test_extremes_between_the_loads_are_exact():
    check = check_shaft(bar(Load(at_mm=0, to_mm=1000, spread_x_n_per_m=(0, 9000))))
    assert check.critical_at_mm == approx(1000 / math.sqrt(3), abs=1e-3)
    assert check.bending_moment_nm == approx(9000 / (9 * math.sqrt(3)), rel=1e-13)
    peak = check_shaft(bar(Load(at_mm=770, force_x_n=300, force_y_n=400))).peaks["deflection_mm"]
    assert peak.at_mm == approx(math.sqrt((1000**2 - 230**2) / 3), abs=1e-3)
    expected_mm = 500 * 230 * (1000**2 - 230**2) ** 1.5 / (9 * math.sqrt(3) * 1000 * BAR_NMM2)
    assert peak.value == approx(expected_mm, rel=1e-12)


@pytest.mark.parametrize(
    ("held", "root"),
    [
        ({}, math.pi),
        ({"supports_mm": (), "clamped_at_mm": 0}, 1.875104069),
        ({"supports_mm": (), "clamped_at_mm": 1000}, 1.875104069),
    ],
)
def test_critical_speed_of_a_uniform_shaft(held, root):
    kg_per_m = 7850 * math.pi * 0.02**2
    expected_rpm = root**2 * math.sqrt(BAR_NMM2 / 1e6 / kg_per_m) * 30 / math.pi
    assert check_shaft(bar(**held)).critical_speed_rpm == approx(expected_rpm, rel=1e-6)


@pytest.mark.parametrize(("share", "warned"), [(0.69, []), (0.71, ["flexible-rotor"])])
def test_critical_speed_of_an_overhung_disc(share, warned):
    mm_per_n = 300**2 * 1000 / (3 * BAR_NMM2)
    rpm = math.sqrt(1000 / (mm_per_n * 25)) * 30 / math.pi
    disc = Load(at_mm=1000, mass_kg=25)
    check = check_shaft(bar(disc, supports_mm=(700, 0), density_kg_m3=0, speed_rpm=share * rpm))
    assert (check.critical_speed_rpm, codes(check)) == (approx(rpm), warned)


@pytest.mark.parametrize(
    ("ratio", "alpha", "beta"), [(1, 0.208, 0.141), (2, 0.246, 0.229), (0.25, 0.282, 0.281)]
)
def test_torsion_of_a_rectangle_against_the_tables(ratio, alpha, beta):
    section = Section(shape="rectangle", width_mm=20, height_mm=20 * ratio)
    twisted = bar(Load(at_mm=1000, torque_nm=10), supports_mm=(), clamped_at_mm=0, section=section)
    check, (short, long) = check_shaft(twisted), sorted((20, 20 * ratio))
    assert 1e4 / (check.shear_stress_mpa * long * short**2) == approx(alpha, abs=5e-4)
    assert 1e7 / (80e3 * -math.radians(check.twist_deg) * long * short**3) == approx(beta, abs=5e-4)


def test_a_rectangle_bent_both_ways_is_worst_at_a_corner():
    section = Section(shape="rectangle", width_mm=20, height_mm=50)
    check = check_shaft(bar(Load(at_mm=500, force_x_n=400, force_y_n=-800), section=section))
    assert check.equivalent_stress_mpa == approx(1e5 * 6 / (50 * 20**2) + 2e5 * 6 / (20 * 50**2))


@pytest.mark.parametrize(
    "limit",
    [
        {"allowable_stress_mpa": 90},
        {"allowable_deflection_mm": 0.2},
        {"allowable_twist_deg_per_m": 0.3},
    ],
)
def test_checking_sizing_and_the_load_allowed_agree(limit):
    def shaft(times, diameter_mm=None):
        return bar(
            Load(at_mm=300, force_y_n=2000 * times, axial_n=90e3 * times, power_kw=9 * times),
            Load(at_mm=900, torque_nm="unknown"),
            section=Section(diameter_mm=diameter_mm, inner_ratio=0.6),
            speed_rpm=500,
            **limit,
        )

    sized = check_shaft(shaft(1))
    assert sized.loads[1].torque_nm == approx(-9000 / (500 * math.pi / 30))
    assert check_shaft(shaft(1, sized.min_diameter_mm)).load_factor == approx(1)
    over = check_shaft(shaft(sized.load_factor * 1.01, sized.sections[0].size_mm))
    assert (sized.holds, over.holds, over.load_factor) == (True, False, approx(1 / 1.01))


def test_a_stubby_shaft_is_sized_for_its_shear_too():
    stub = Shaft(
        length_mm=4,
        clamped_at_mm=0,
        allowable_stress_mpa=100,
        loads=(Load(at_mm=4, force_y_n=5e4),),
    )
    check = check_shaft(stub)
    assert check.sections[0].shear_mm == approx(math.sqrt(16 * 5e4 / (3 * math.pi * 50)))
    assert (check.sections[0].size_mm, check.holds) == (42, True)
    assert codes(check_shaft(replace(stub, section=Section(diameter_mm=30)))) == ["over-shear"]


def test_unbalance_loads_the_bearings_and_adds_to_the_weight():
    unbalance, influence = polar(2000, 50), polar(0.004, 20)
    runs = (
        run_with(0, 0, typed(influence * unbalance)),
        run_with(10, 0, typed(influence * (unbalance + 1000))),
    )
    rotor = Rotor(mass_kg=20, service_rpm=1500)
    job = Job(rotor=rotor, planes=(Plane(name="I", radius_mm=100),), runs=runs)
    shaft = bar(unbalance=Unbalance(planes_mm={"I": 250}), gravity=True, density_kg_m3=0)
    check, per_gmm = check_shaft(shaft, job), 1e-6 * (50 * math.pi) ** 2
    # Jeffcott's rotor, with the disc at a quarter of the span.
    mm_per_n = 250**2 * 750**2 / (3 * BAR_NMM2 * 1000)
    per_gmm /= 1 - 20 * (50 * math.pi) ** 2 * mm_per_n / 1000
    total_n = 2000 * per_gmm + 20 * 9.81
    assert [r.radial_n for r in check.reactions] == approx([0.75 * total_n, 0.25 * total_n])
    assert check.bending_moment_nm == approx(0.75 * total_n * 0.25)
    left_gmm = solve(job).corrections[0].uncertainty_gmm
    assert check.after_correction.reactions[0].rotating_n == approx(0.75 * left_gmm * per_gmm)
    fitted = run_with(20, 230, typed(influence * 30), role="check")
    job = replace(job, runs=(*runs, fitted))
    (plane,) = check_shaft(shaft, job).unbalance
    assert (plane.checked, plane.after_gmm) == (True, solve(job).checks[0].at_most_gmm)


def test_two_planes_keep_their_angle_before_and_add_up_after():
    job, shaft = load_job(EXAMPLES / "fan-job.toml"), load_shaft(EXAMPLES / "fan.toml")
    check = check_shaft(replace(shaft, speed_rpm=1), job)  # Too slow to whirl.
    per_gmm, shares = 1e-6 * (math.pi / 30) ** 2, np.array([340, 160]) / 500
    corrections = solve(job).corrections
    before_gmm = abs(shares @ [c.vector_gmm for c in corrections])
    after_gmm = shares @ [c.uncertainty_gmm for c in corrections]
    assert check.reactions[0].rotating_n == approx(before_gmm * per_gmm)
    assert check.after_correction.reactions[0].rotating_n == approx(after_gmm * per_gmm)
