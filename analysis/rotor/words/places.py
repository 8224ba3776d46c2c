"""How to find a place on the rotor with no protractor: by its hole, or along the rim."""

import math
from collections.abc import Sequence

from analysis.quantities import millimetres
from analysis.rotor.job import Job, Plane, hole_places_deg
from analysis.rotor.solution import Solution
from analysis.rotor.words.figures import in_a_row
from analysis.vectors import degrees_apart
from analysis.workshop import terms

# A place this near a hole, or the mark, is that one.
_SAME_DEG = 0.5
# A distance is given to the digits that a ± of this share of the way round has, which is to 1° or finer.
_DOUBT_SHARE = 3 / 360


def finding_text(
    job: Job, plane: Plane, angles_deg: Sequence[float], *, sense_known: bool = True
) -> str:
    """Return one sentence that finds these places, in their order."""
    holes = dict(enumerate(hole_places_deg(plane), plane.holes_from))
    numbers = [
        next((str(n) for n, at in holes.items() if degrees_apart(at, angle) <= _SAME_DEG), "")
        for angle in angles_deg
    ]
    start = "The place is" if len(numbers) == 1 else "The places are"
    if all(numbers):
        which = f"{start} hole{'s' * (len(numbers) > 1)} {in_a_row(numbers)}"
        return "" if terms().positions == "holes" else f"{which} of {len(holes)}."
    if all(degrees_apart(angle, 0) <= _SAME_DEG for angle in angles_deg):
        return "The place is the zero mark."
    # All places are measured the same way round, which is the shorter way to their middle.
    upward = sum(math.sin(math.radians(angle)) for angle in angles_deg) >= -1e-9
    round_mm = math.pi * (plane.rim_diameter_mm or 2 * plane.radius_mm)
    shares = [(angle if upward else -angle) % 360 / 360 for angle in angles_deg]
    *others, last = (millimetres(round_mm * s, doubt=round_mm * _DOUBT_SHARE) for s in shares)
    lengths = in_a_row([*(length.partition(" ")[0] for length in others), last])
    where = "on the rim" if plane.rim_diameter_mm else f"at radius {millimetres(plane.radius_mm)}"
    return f"{start} {lengths} round from 0 {where}, {_way(job, plane, upward, sense_known)}."


def sense_is_known(solution: Solution) -> bool:
    """Return whether the runs agree with the job on which way the scale counts."""
    return all(notice.code != "angle-direction" for notice in solution.warnings)


def _way(job: Job, plane: Plane, upward: bool, sense_known: bool) -> str:
    """A frame's rotor turns both ways, so there only its scale can give the way."""
    differs = _is_turned(job) or any(each.angles != plane.angles for each in job.planes)
    if not sense_known or (len(job.planes) > 1 and differs):
        return f"the way the scale counts {'up' if upward else 'down'}"
    against = upward == ((plane.angles or job.angles) == "against-rotation")
    return f"{'against' if against else 'with'} the rotation"


def _is_turned(job: Job) -> bool:
    return any(run.measures for run in job.runs)
