import numpy as np
import pytest
from scipy.optimize import minimize

from analysis.rotor import Job, Mass, Plane, Sensor, Weight, permissible_gmm, solve, split_weight
from tests.published import FROM_COEFFICIENTS, FROM_RUNS, job_from_coefficients, job_from_runs
from tests.support import codes, polar


def vectors(text):
    return np.array([polar(*map(float, entry.split("@"))) for entry in text.split()])


def off_by(corrections, text):
    return np.max(
        np.abs([c.vector_gmm for c in corrections] - vectors(text)) / np.abs(vectors(text))
    )


def left(source, corrections):
    bare, columns, *_ = FROM_COEFFICIENTS[source]
    return np.abs(vectors(bare) + np.array([vectors(c) for c in columns]).T @ corrections)


@pytest.mark.parametrize("case", FROM_RUNS, ids=lambda case: case[0])
def test_from_runs(case):
    *inputs, published, recomputed = case[1:]
    solution = solve(job_from_runs(*inputs))
    assert off_by(solution.corrections, recomputed) < 2e-4
    assert off_by(solution.corrections, published) < 0.01
    assert codes(solution) == []


# Kelm's published answer is not the least-squares one; Darlow's are rounded from rounded inputs.
@pytest.mark.parametrize(
    ("source", "published_within", "rms"),
    [
        ("Goodman 1964", 0.003, 0.3563),
        ("Kelm 2016", None, 0.3757),
        ("Darlow 1982, three planes", 0.04, 1.067),
        ("Darlow 1982, two planes", 0.04, 2.0276),
    ],
)
def test_least_squares(source, published_within, rms):
    *_, published, recomputed = FROM_COEFFICIENTS[source]
    solution = solve(job_from_coefficients(source))
    assert off_by(solution.corrections, recomputed) < 2e-4
    assert published_within is None or off_by(solution.corrections, published) < published_within
    predicted = [reading.amplitude for reading in solution.setups[0].after]
    assert np.sqrt(np.mean(np.square(predicted))) == pytest.approx(rms, abs=1e-3)
    assert codes(solution) == ["dependent-planes"] * ("three" in source)


def test_darlows_dependent_planes_come_with_his_own_remedy():
    fewer = solve(job_from_coefficients("Darlow 1982, three planes")).fewer_planes
    assert [c.plane for c in fewer] == ["1", "3"]
    assert off_by(fewer, FROM_COEFFICIENTS["Darlow 1982, two planes"][-1]) < 2e-4


def test_min_max():
    solution = solve(job_from_coefficients("Foiles 2000"), method="min-max")
    assert left("Foiles 2000", [c.vector_gmm for c in solution.corrections]).max() == pytest.approx(
        69.94, abs=0.005
    )
    assert off_by(solution.corrections, FROM_COEFFICIENTS["Foiles 2000"][-1]) < 1e-3
    assert off_by(solution.corrections, FROM_COEFFICIENTS["Foiles 2000"][-2]) < 0.04
    assert codes(solution) == []


@pytest.mark.parametrize("method", ["least-squares", "min-max"])
@pytest.mark.parametrize("cap_g", [None, 3.4, 1.0])
def test_caps_and_sensor_weights_agree_with_slsqp(method, cap_g):
    weights = np.linspace(0.5, 2, 11)
    job = job_from_coefficients(
        "Foiles 2000", cap_g, sensors=tuple(Sensor(weight=w) for w in weights)
    )
    solution = solve(job, method=method)
    ours = np.array([c.vector_gmm for c in solution.corrections])

    def costs(loads):
        squares = (weights * left("Foiles 2000", loads) / 100) ** 2
        return squares if method == "min-max" else squares.sum(keepdims=True)

    def room(x):
        loads = x[:4] + 1j * x[4:8]
        return np.append(x[8] - costs(loads), (cap_g or 99) ** 2 - np.abs(loads) ** 2)

    theirs = minimize(
        lambda x: x[8],
        [0] * 8 + [99],
        constraints={"type": "ineq", "fun": room},
        tol=1e-11,
        options={"maxiter": 500},
    )
    assert costs(ours).max() == pytest.approx(theirs.fun, rel=1e-5)
    assert np.abs(ours).max() <= (cap_g or 99)
    assert ("over-limit" in codes(solution)) == (cap_g is not None)


@pytest.mark.parametrize(
    ("mass_g", "angle_deg", "places", "shares"),
    [(83.5, 308.87, [292.5, 315], [23.3, 61.496]), (15, 40, [0, 60], [5.924, 11.133])],
)
def test_split(mass_g, angle_deg, places, shares):
    parts = split_weight(Weight(plane="I", mass_g=mass_g, angle_deg=angle_deg), places)
    assert [part.angle_deg for part in parts] == places
    assert [part.mass_g for part in parts] == pytest.approx(shares, abs=1e-3)


@pytest.mark.parametrize(
    ("mass_kg", "rpm", "published", "recomputed"),
    [(150, 1500, 6015, 6016.06), (120, 1480, 4878, 4877.88), (2.5, 10000, 15.0, 15.04)],
)
def test_permissible_unbalance(mass_kg, rpm, published, recomputed):
    found = permissible_gmm(grade=6.3, mass_kg=mass_kg, service_rpm=rpm)
    assert found == pytest.approx(recomputed, abs=0.005)
    assert found == pytest.approx(published, rel=0.003)


@pytest.mark.parametrize(
    ("masses", "radius_mm", "planes_mm", "answer"),
    [
        ([(20, 200, 270, 150)], 200, [0, 300], "10@90 10@90"),
        (
            [(200, 200, 0, 0), (300, 150, 45, 0), (240, 250, 120, 0), (260, 300, 255, 0)],
            200,
            [0],
            "116.0989@201.31",
        ),
        (
            [(18, 50, 0, 0), (14, 60, 60, 80), (16, 70, 135, 160), (12, 60, 270, 280)],
            50,
            [40, 220],
            "31.5992@222.62 13.7966@23.07",
        ),
    ],
)
def test_known_masses(masses, radius_mm, planes_mm, answer):
    job = Job(
        masses=tuple(Mass(mass_g=m, radius_mm=r, angle_deg=a, axial_mm=z) for m, r, a, z in masses),
        planes=tuple(Plane(name=str(z), radius_mm=radius_mm, axial_mm=z) for z in planes_mm),
    )
    solution = solve(job)
    assert [polar(c.mass_g, c.angle_deg) for c in solution.corrections] == pytest.approx(
        vectors(answer), rel=1e-4
    )
    assert codes(solution) == []
