"""A solution as plain text."""

from analysis._numbers import figure
from analysis.rotor import Solution
from tui import _words as words
from tui.cli._output import say, say_warnings


def say_solution(solution: Solution) -> None:
    if solution.simulated:
        say("Simulated job.")
    say(f"Corrections, {words.STRIPPED}:")
    for c in solution.corrections:
        setup = next(setup for setup in solution.setups if c.plane in setup.planes)
        say()
        say(f"Plane {c.plane}: {words.add_text(c)}, radius {c.radius_mm:g} mm")
        say(f"  {words.remove_text(c)}; {words.sense_text(setup)}")
        rows = [
            ("Uncertainty", words.doubt_text(c)),
            ("Unbalance", f"{figure(c.unbalance_gmm, 4)} g·mm"),
            ("Stand constant", words.constant_text(c, setup)),
            ("Method", words.method_text(setup)),
        ]
        if setup.textbook is not None:
            rows += zip(("Textbook", ""), words.textbook_lines(setup.textbook), strict=True)
        for label, text in rows:
            say(f"  {label:<16}{text}")
    # Without a check run the trim only restates the correction, and invites fitting it twice.
    if solution.checks:
        say()
        say(f"Trim, {words.AS_LAST_RUN}:")
    for check in solution.checks:
        trim = next(trim for trim in solution.trim if trim.plane == check.plane)
        say(f"  Plane {check.plane}: {words.trim_text(trim, check)}")
        say(f"    check {words.check_text(check)}")
    say_warnings(solution.warnings)
