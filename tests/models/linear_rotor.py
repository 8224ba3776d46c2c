"""Typed runs of a rotor whose unbalance is known, on a stand that is exactly linear.

Every plane has a radius of 80 mm. Plane I has 10 g too much at 50°, and plane II has 5 g at 200°.
"""

from msgspec.structs import replace

from analysis.rotor import Accuracy, Job, Plane, Run, Weight
from analysis.rotor.job import Change, StandInfo
from tests.support import polar, typed

HEAVY_G = {"I": polar(10, 50), "II": polar(5, 200)}
# The reading per gram: a row for each sensor, and an entry for each plane.
RESPONSE = [{"I": polar(1, 30), "II": polar(0.2, 100)}, {"I": polar(0.3, 250), "II": polar(1, 330)}]
FINE = Accuracy(repeatability_percent=1, resolution=1e-9, cross_effect_percent=0)
LED = {"angles": "against-rotation", "trial_mass_g": 10}
"""The keys of a plane in a job that the procedure leads."""


def on(mass_g, angle_deg, plane="I", **keys):
    return Weight(plane=plane, mass_g=mass_g, angle_deg=angle_deg, **keys)


def out(mass_g, angle_deg, plane="I"):
    return on(mass_g, angle_deg, plane, removed=True, permanent=True)


def drilled(after_run, mass_g=10, angle_deg=50, plane="I", **keys):
    return Change(
        after_run=after_run, plane=plane, how="drilled", mass_g=mass_g, angle_deg=angle_deg, **keys
    )


def left_g(weights, plane, heavy=HEAVY_G):
    own = (w for w in weights if w.plane == plane)
    loads = (polar(w.mass_g * (w.radius_mm or 80) / 80, w.angle_deg + 180 * w.removed) for w in own)
    return heavy[plane] + sum(loads)


def spun(*weights, planes=("I",), sensors=1, heavy=HEAVY_G, off=0, gain=1, phase=True, **keys):
    """Return a run. `off` is grams that the first plane has and the run does not list."""
    planes = (keys["measures"],) if keys.get("measures") else planes
    loads = {plane: left_g(weights, plane, heavy) + off * (plane == planes[0]) for plane in planes}
    seen = [gain * sum(row[p] * load for p, load in loads.items()) for row in RESPONSE[:sensors]]
    if keys.get("measures"):
        seen = [gain * RESPONSE[0]["I"] * loads[planes[0]]]
    return Run(weights=weights, readings=tuple(typed(v) if phase else abs(v) for v in seen), **keys)


def both(*weights, **keys):
    return spun(*weights, planes=("I", "II"), sensors=2, **keys)


def check(*weights, **keys):
    return spun(*weights, role="check", **keys)


def job_of(*runs, planes=("I",), plane=None, tolerance_g=None, accuracy=FINE, **keys):
    own = {"radius_mm": 80, "tolerance_gmm": tolerance_g and 80 * tolerance_g, **(plane or {})}
    tables = tuple(Plane(name=name, **own) for name in planes)
    return Job(planes=tables, runs=runs, accuracy=accuracy, **keys)


def on_supports(*runs, **keys):
    return job_of(*runs, planes=("I", "II"), **{"stand": StandInfo(steady_rpm=900), **keys})


def with_planes(job, **keys):
    return replace(job, planes=tuple(replace(plane, **keys) for plane in job.planes))


TRIALS = spun(), spun(on(10, 0))
ROTATED = (*TRIALS, spun(on(10, 180)))
NO_PHASE = tuple(spun(*w, phase=False) for w in ((), *((on(10, at),) for at in (0, 180, 90))))
TWO_TRIALS = both(), both(on(10, 0)), both(on(10, 0, "II"))
RIGHT, RIGHT_II = on(10, 230), on(5, 20, "II")
