"""Units as people type them, against scipy's table of constants."""

import pytest
from pytest import approx
from scipy import constants as c

from analysis import InputError
from analysis.quantities import position
from analysis.signals.reading import parse_typed
from analysis.typed_quantity import parse_quantities, parse_quantity, unit_of
from analysis.workshop import Holes, Terms, shown_in

HOLES = Holes((0, 70, 180, 250))


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("mass_g", "0.5 oz", 500 * c.oz),
        ("trial_g", "16oz", 1000 * c.lb),
        ("mass_g", "0,5 Ounces", 500 * c.oz),
        ("mass_g", "½ oz", 500 * c.oz),
        ("mass_g", "15 grains", 15_000 * c.grain),
        ("mass_g", "1e2 mg", 0.1),
        ("mass_kg", "200 lbs", 200 * c.lb),
        ("radius_mm", '1 1/4"', 1250 * c.inch),
        ("radius_mm", "1-1/4 in", 1250 * c.inch),
        ("axial_mm", "-1½ ft", -1500 * c.foot),
        ("length_m", "30 cm", 0.3),
        ("runout_um", "2 mils", 2e6 * c.mil),
        ("tolerance_gmm", "1 oz-in", 1e6 * c.oz * c.inch),
        ("tolerance_gmm", "2 in·oz", 2e6 * c.oz * c.inch),
        ("tolerance_gmm", "3 g.cm", 30),
        ("service_rpm", "50 Hz", 3000),
        ("rate", "48 kHz", 48_000),
        ("seconds", "2 min", 120),
        ("angle_deg", "90°", 90),
        ("angle_deg", "1 rad", 1 / c.degree),
        ("density_kg_m3", "0.284 lb/in³", 0.284 * c.lb / c.inch**3),
        ("density_kg_m3", "7.85 g/cm3", 7850),
        ("inertia_kg_m2", "2 lb·in^2", 2 * c.lb * c.inch**2),
        ("load_n", "10 lbf", 10 * c.lbf),
        ("torque_nm", "10 ft-lb", 10 * c.lbf * c.foot),
        ("yield_mpa", "36 ksi", 36e-3 * c.psi),
        ("youngs_modulus_gpa", "29e6 psi", 29e-3 * c.psi),
        ("power_kw", "5 hp", 5e-3 * c.hp),
        ("gravity_m_s2", "1 g", c.g),
        ("allowable_twist_deg_per_m", "1 °/ft", 1 / c.foot),
        ("repeatability_percent", "2 %", 2),
    ],
)
def test_sizes(key, text, expected):
    assert parse_quantity(text, unit_of(key)) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "angle_deg"),
    [
        ("2:30", 75),
        ("12:00", 0),
        ("12:10", 5),
        ("9 o'clock", 270),
        ("hole 1", 0),
        ("Blade 4", 250),
        ("#2 − 5°", 65),
    ],
)
def test_places(text, angle_deg):
    assert parse_quantity(text, "deg", holes_deg=HOLES) == angle_deg


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("6 in", "g", "Use g, kg"),
        ("5 mPa", "mpa", "no unit that fits"),
        ("5 mN", "nm", "no unit that fits"),
        ("1,500 g", "g", "two ways"),
        ("1/0 oz", "g", "not a number"),
        ("13:00", "deg", "clock's face"),
        ("2:60", "deg", "clock's face"),
        ("hole 0", "deg", "from 1 to 4"),
        ("hole 5", "deg", "from 1 to 4"),
        ("2:30", "mm", "no unit that fits"),
        ("1e14 kg", "g", "finite"),
        ("3 mm", "", "not a number"),
    ],
)
def test_what_does_not_fit_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        parse_quantity(text, unit, holes_deg=HOLES)


def test_lists_and_bare_numbers():
    assert parse_quantities("3 x 2; 1 kg 0,5, 4g", "g", bare=10) == [20, 20, 20, 1000, 5, 4]


@pytest.mark.parametrize("positions", ["degrees", "clock", "holes"])
def test_a_position_reads_back_as_it_is_shown(positions):
    with shown_in(Terms(positions=positions, holes_deg={"I": HOLES})):
        for angle_deg in (0, 14.5, 70, 124.5, 125.5, 304.5, 359.5, 435, -30):
            text = position(angle_deg, "I")
            assert parse_quantity(text, "deg", holes_deg=HOLES) == angle_deg % 360, text
        assert (
            position(75, "I")
            == {"degrees": "75.0°", "clock": "2:30", "holes": "hole 2 + 5°"}[positions]
        )
        assert position(359.99, "I") in ("0.0°", "12:00", "hole 1")


def test_several_readings_give_their_mean_and_its_standard_error():
    mean = parse_typed("31 33 32").mean
    assert (mean.amplitude, mean.phase_deg, mean.sigma) == (32, None, approx(3**-0.5))
    # As vectors, so 350° and 10° do not give 180°.
    across = parse_typed("2 @ 350, 2@10°").mean
    assert (across.amplitude, across.phase_deg) == (2, 0)
    assert parse_typed("3,1 3,3 mm/s").unit == "mm/s"


@pytest.mark.parametrize(
    "text", ["170 112", "1 500", "0, 55", "3@10 3", "3 mm 3 um 3", "3 oz", "3 -3 3"]
)
def test_what_could_be_one_reading_is_not_averaged(text):
    with pytest.raises(InputError):
        parse_typed(text)
