"""Runs that disagree, and what to do about them, in words."""

from analysis.quantities import grams, position
from analysis.rotor.finding import Dispute, Finding, Mend
from analysis.rotor.methods.suspects import TOWERING
from analysis.rotor.setup import title_of
from analysis.rotor.words.figures import runs_text


def dispute_text(dispute: Dispute) -> str:
    """Return what was found, and what to do."""
    finding, remedy = dispute.finding, dispute.remedy
    found = f"{title_of(finding.planes)}: {_found(dispute)}"
    if remedy is None:
        return f"{found} Repeats single out no run, so the ± allows for it."
    if finding.code == "unverified-reading":
        return f"{found} Repeat it before you fit anything."
    return f"{found} {_advice(dispute, remedy)}"


def refusal_text(dispute: Dispute) -> str:
    """Return the same for runs that no answer fits at all."""
    finding = dispute.finding
    readings = [size for name, size in finding.figures.items() if name.startswith("reading_")]
    if not readings or dispute.remedy is None:
        return dispute_text(dispute)
    return (
        f"{title_of(finding.planes)}: no rotor could give the readings "
        f"{', '.join(f'{size:.4g}' for size in readings)}. {_blame(finding)} Check their order "
        f"and the trial weight's places, and repeat {runs_text(dispute.remedy.runs)}."
    )


def remedy_text(remedy: Mend, dispute: Dispute | None) -> str:
    if (weight := remedy.weight) is not None:
        place = position(weight.angle_deg, weight.plane, 0)
        return f"Make a run with only {grams(weight.mass_g, 3)} at {place} in plane {weight.plane}."
    if dispute is None or not remedy.runs:
        return "Find out whether a signal or a force acts once a turn, and state it in the job."
    if dispute.finding.code == "unverified-reading":
        return dispute_text(dispute)
    return _advice(dispute, remedy)


def _found(dispute: Dispute) -> str:
    finding = dispute.finding
    runs = runs_text(finding.runs) if finding.runs else ""
    match finding.code:
        case "towering-reading":
            return (
                f"{runs} reads over {TOWERING:g} times as much as any other, and hides what the "
                "trial weight does. Has it lost a decimal point?"
            )
        case "unverified-reading":
            return (
                f"{runs} reads far more than any other, and no run bears it out. Has it lost a "
                "decimal point?"
            )
        case "readout-contradicted":
            return (
                f"the machine showed far less in {runs} than the listed weights can have left. See "
                "that the job lists every weight that was on, and that the machine measured."
            )
        case "index-runs-differ":
            return f"the index {runs} disagree about the arbor."
        case "surprising-check":
            are = "is" if len(finding.runs) == 1 else "are"
            return f"{runs} {are} far from what the trial runs predict.{_likely_cause(dispute)}"
    found = f"the runs disagree by {finding.figures['share_percent']:.0f}% of the readings."
    return f"{found} {_blame(finding)}" if "wrong" in finding.code else found


def _likely_cause(dispute: Dispute) -> str:
    if dispute.remedy is None or dispute.remedy.action != "repeat":
        return ""
    if lone := [number for number in dispute.suspects if number not in dispute.finding.runs]:
        return f" The fault may lie in {runs_text(lone, 'or')}."
    return " See that it lists every weight that was on, and that none is on the wrong side."


def _blame(finding: Finding) -> str:
    if len(finding.runs) == 1:
        blame = f"Run {finding.runs[0]} is the odd one out."
    elif finding.code == "one-wrong-run":
        blame = f"One of {runs_text(finding.runs)} is wrong."
    else:
        blame = f"More than one of {runs_text(finding.runs)} is wrong, or a part is loose."
    if "slip_run" not in (figures := finding.figures):
        return blame
    which = f"reading {figures['slip_sensor']:g}" if "slip_sensor" in figures else "the reading"
    return (
        f"{blame} They would agree if {which} of run {figures['slip_run']:g} were "
        f"{figures['slip_times']:.0f} times smaller: has it lost a decimal point?"
    )


def _advice(dispute: Dispute, remedy: Mend) -> str:
    runs = runs_text(remedy.runs)
    if dispute.finding.code == "index-runs-differ":
        return (
            "If the rotor was not turned by 180°, give each its `index_deg`. Otherwise look for a "
            "loose fit on the arbor, and discard the run that is wrong."
        )
    if remedy.action == "repeat":
        return f"Check the weights of {runs}, and repeat it."
    if remedy.action == "discard":
        return f"Discard {runs}: the other runs agree, repeats included."
    return (
        "Look for a weight that is not where the job says, a loose part or a moved sensor, "
        f"then discard {runs}."
    )
