"""What to do now in one plane, with the rotor as it was last run."""

from analysis.quantities import grams, position
from analysis.report import wording as words
from analysis.rotor.solution import Check, Correction, Solution, plane_result, too_small_to_place


def weights_were_on(c: Correction | None, trim: Correction | None) -> bool:
    """Whether the last run had removable weights, so that its trim is not the correction."""
    return bool(c and trim and abs(trim.vector_gmm - c.vector_gmm) > 1e-9 * c.unbalance_gmm)


def now_text(solution: Solution, plane: str, instead: str | None, remove: bool) -> str:
    """`instead` stands in for a correction that is not to be fitted."""
    tested = [check.runs[-1] for check in solution.residual_checks if check.plane == plane]
    last = max((row.run for s in solution.setups for row in (*s.runs, *s.other_runs)), default=0)
    aside = any(row.run == last for s in solution.setups for row in s.other_runs)
    text = _next(solution, plane, instead, remove)
    return f"take the test weight off; then {text}" if aside and last in tested else text


def _next(solution: Solution, plane: str, instead: str | None, remove: bool) -> str:
    c, trim, check, setup = plane_result(solution, plane)
    loaded = weights_were_on(c, trim)
    if instead and setup and (setup.remedy or setup.suspect_runs):
        return instead
    if solution.grade and solution.grade.verdict == "pass":
        if check:
            return (
                "nothing more: the rotor passes" + f" with the weights of run {check.run}" * loaded
            )
        return "take the trial weights off: " * loaded + "the rotor passes as found"
    if c is None or trim is None:
        return "make trial runs to find the angle"
    for notice in solution.warnings:
        if (notice.code, notice.plane) == ("mirror-ambiguous", plane):
            mass_g, place = (
                notice.figures["trial_g"],
                position(notice.figures["trial_deg"], plane, 0),
            )
            weights = f"only {grams(mass_g, 3)} at {place}" if mass_g else "no removable weight"
            return f"make a run with {weights}, since two answers fit"
    if check:
        return _after_check(solution, check, trim, remove, loaded)
    if instead and (c.status != "negligible" or solution.fewer_planes):
        return instead
    action = (instead or words.add_text(c, remove)) + ", with the trial weights off" * loaded
    unproved = any(h.code == "side-unproved" and h.plane in (None, plane) for h in solution.hints)
    # Metal that is gone cannot be moved to the other side.
    return action + "; prove the side first" * (remove and unproved and not instead)


def _after_check(
    solution: Solution, check: Check, trim: Correction, remove: bool, loaded: bool
) -> str:
    grade = solution.grade
    if check.located and trim.status == "sound":
        if sliding := next((p.sliding for p in solution.placing if p.plane == check.plane), None):
            return words.sliding_text(sliding)
        return words.add_text(trim, remove) + f"; the weights of run {check.run} stay on" * loaded
    if unread := [v.speed for v in (grade.vibration if grade else []) if not v.measured]:
        return f"make the check at speed {unread[0]} too"
    if too_small_to_place(check):
        caveat = ", but the runs cannot prove a pass" * bool(grade and grade.verdict == "too-close")
        return f"nothing more: what run {check.run} left is too small to place{caveat}"
    left = f"what is left ({words.left_text(check)})"
    if grade is not None:
        return (
            f"no trim within the limits mends {left}"
            if check.located
            else f"make probe runs to place {left}"
        )
    other = (
        ": no trim within the limits does better"
        if check.located
        else ", or make probe runs to place it"
    )
    return f"accept {left}{other}"
