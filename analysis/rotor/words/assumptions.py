"""What an answer's uncertainty rests on, in words."""

from analysis.quantities import grams
from analysis.rotor.grouping import planes_apart
from analysis.rotor.job import mark_on, repeatability, stated_once_per_turn
from analysis.rotor.methods.answer import Answer
from analysis.rotor.setup import Setup
from analysis.signals.reading import REPEATABILITY

DRAWING = "The masses are exactly as drawn, and the rotor is rigid."


def assumptions(setup: Setup, answer: Answer) -> list[str]:
    accuracy = setup.job.accuracy
    readings = {
        "typed": f"Typed readings repeat within {accuracy.repeatability_percent:g}% (one standard "
        "deviation) and are rounded to "
        + (f"{accuracy.resolution:g}." if accuracy.resolution else "the digits typed."),
        "steady": f"Steady runs repeat within {100 * (setup.drift or REPEATABILITY['steady']):.2g}%, "
        "besides the noise seen in each record.",
        "peak": "The greatest swing moves by 3% with the bearings' drag.",
        "whole-record": (
            "Noise and misfit are as seen in the records, and the gain drifts no more than the "
            "scatter of the runs allows."
        ),
    }
    weights = "Weights are exactly as heavy, and exactly where, the job says."
    if accuracy.trial_mass_g or accuracy.trial_angle_deg:
        digits = 0 if setup.job.units == "metric" else 2
        weights = (
            f"Each weight is right within ±{grams(accuracy.trial_mass_g, digits)} "
            f"and ±{accuracy.trial_angle_deg:g}°."
        )
    job, estimator = setup.job, setup.measured.estimator
    stated = [readings[estimator], weights]
    if (proved := repeatability(job, estimator)) is not None:
        rest = "the rounding" if estimator == "typed" else "the noise in each record"
        stated[0] = (
            f"Runs repeat within {100 * proved:.2g}%, as the stand's proving allows, besides {rest}."
        )
    if setup.straightening is not None and setup.straightening.friction_gmm:
        stated.append(
            f"The gauge reads the unbalance to the power {setup.straightening.power:.2f}. The ± allows for "
            "another power, and for friction that hides up to 1.2% of the trial runs' swing."
        )
    if job.masses:
        stated.append("The masses of [[mass]] were off in every run, and are on in service.")
    if setup.indexed is not None:
        stated.append(
            f"The tachometer's mark is on the {mark_on(job) or 'arbor'}, and only in an index "
            "run was the rotor turned on its arbor."
        )
    elif setup.arbor is not None:
        stated.append("The arbor is the profile's, and the rotor sits on it mark to mark.")
    if job.stand.readout:
        spot = job.stand.readout.replace("-", " ")
        stated.append(
            f"Each reading is the machine's own, in grams at the plane's radius: the {spot}."
        )
    elif answer.from_known:
        stated.append(
            "The rotor and its mounting are those for which the stand's response was found."
        )
    if once_per_turn := stated_once_per_turn(setup.job):
        stated.append(f"Whatever else acts once a turn is a {once_per_turn}, as the job states.")
    if len(setup.planes) < len(setup.job.planes):
        stated.append(_pivot_assumption(setup))
    return stated


def _pivot_assumption(setup: Setup) -> str:
    if planes_apart(setup.job):
        leak = f"{setup.job.accuracy.cross_effect_percent:g}% of the other"
        return f"Each reading shows its own plane, and {f'at most {leak}' if setup.cross else 'no other'}."
    if setup.cross is None:
        return "The other plane lies exactly over the pivot; the ± allows for it once that is measured."
    if setup.cross.share is None:
        most = setup.job.accuracy.cross_effect_percent
        return (
            f"At most {most:g}% of the plane over the pivot shows, unless a last check measures it."
        )
    return f"{setup.title} showed {setup.cross.share:+.1%} of the other, which has been taken out."
