"""The warnings and the advice of a solution. Each finding's code has one entry here."""

import math
from collections.abc import Callable
from typing import NamedTuple

from analysis.errors import Notice
from analysis.quantities import (
    amount,
    degrees,
    figure,
    gram_mm,
    grams,
    millimetres,
    one_of_two_grams,
    position,
    position_within,
)
from analysis.rotor.correction import Correction
from analysis.rotor.finding import Finding
from analysis.rotor.job import Job
from analysis.rotor.judge.values import Grade
from analysis.rotor.setup import title_of
from analysis.rotor.words.figures import at_text, verb
from analysis.vectors import angle_of


class Context(NamedTuple):
    """What a sentence may quote besides its finding."""

    job: Job
    corrections: dict[str, Correction] = {}  # noqa: RUF012
    grade: Grade | None = None


class _Words(NamedTuple):
    text: str | Callable[[Finding, Context], str]
    """What follows the title of the finding's planes. A plain one may name the figures."""
    code: str = ""
    """Of the notice, if it is not the finding's own."""
    figures: tuple[str, ...] = ()
    """Those that scripts may read."""
    is_advice: bool = False


def notice_of(finding: Finding, context: Context) -> Notice:
    words = _WORDS[finding.code]
    figures = finding.figures | ({"run": finding.runs[0]} if finding.runs else {})
    text = (
        words.text.format(**figures)
        if isinstance(words.text, str)
        else words.text(finding, context)
    )
    return Notice(
        words.code or finding.code,
        f"{title_of(finding.planes)}: {text}" if finding.planes else text,
        finding.planes[0] if len(finding.planes) == 1 else None,
        {name: figures[name] for name in words.figures},
    )


def is_advice(finding: Finding) -> bool:
    return _WORDS[finding.code].is_advice


def _small_trial(finding: Finding, _: Context) -> str:
    percent = finding.figures.get("change_percent")
    share = "little more than it scatters" if percent is None else f"only {percent:.0f}%"
    return (
        f"the trial weight changed the reading by {share}. Fit about "
        f"{grams(finding.figures['mass_g'], 2)}, if that is safe, and repeat the trial runs."
    )


def _angle_direction(finding: Finding, context: Context) -> str:
    stated = context.job.plane(finding.planes[0]).angles or context.job.angles
    other = "with-rotation" if stated == "against-rotation" else "against-rotation"
    job, other_phase = context.job, "lead" if context.job.phase == "lag" else "lag"
    typed = any(run.readings for run in job.runs)
    meter = f", or if the meter shows a phase {other_phase}" * typed
    then = f' If the dial is as stated, set the phase to "{other_phase}" instead.' * typed
    return (
        f"the runs fit only if the dial counts the other way round than the job says{meter}. The "
        f'answer follows the runs. Look, and set the sense to "{other}".{then}'
    )


def _dependent_planes(finding: Finding, context: Context) -> str:
    job, removing = context.job, context.job.fitting.remove_only
    offers = []
    for name in (name for name in finding.planes if name in finding.loads_gmm):
        load_g = finding.loads_gmm[name] / job.plane(name).radius_mm
        doubt_g = finding.figures[f"{name} uncertainty_gmm"] / job.plane(name).radius_mm
        place = at_text(name, abs(load_g), angle_of(load_g) + 180 * removing, doubt_g)
        offers.append(f"{place} in plane {name}")
    dropped = next(name for name in finding.planes if name not in finding.loads_gmm)
    return (
        f"these act almost alike (condition number {figure(finding.figures['condition'], 2)}), so "
        "the weights may be large, opposed and wrong. Choose planes further apart, or leave "
        f"plane {dropped} out and {verb(removing)} {' and '.join(offers)}."
    )


def _sensor(number: int, job: Job) -> str:
    named = job.sensors[number - 1].name if number <= len(job.sensors) else ""
    return f"sensor {named or number}"


def _sensor_unused(finding: Finding, context: Context) -> str:
    return (
        f"{_sensor(int(finding.figures['sensor']), context.job)} hardly responds, or its readings "
        "fit no rotor. The correction leaves it out. Check it, or give it `weight = 0`."
    )


def _sensors_disagree(finding: Finding, context: Context) -> str:
    job, plane = context.job, context.job.plane(finding.planes[0])
    turn, taken = (180, " removed") if job.fitting.remove_only else (0, "")
    wants = " and ".join(
        f"{_sensor(int(number), job)} wants {grams(abs(load) / plane.radius_mm, 2)}{taken} at "
        + position(angle_of(load) + turn, plane.name, 0)
        for number, load in sorted(finding.loads_gmm.items())
    )
    return f"{wants}. One plane cannot quiet them all, so vibration will stay. It takes a second."


def _mirror_ambiguous(finding: Finding, context: Context) -> str:
    plane, figures = finding.planes[0], finding.figures
    full, turn = context.corrections[plane], 180 * context.job.fitting.remove_only
    run = "with every removable weight off"
    if mass_g := figures["trial_g"]:
        weight = (
            "the trial weight"
            if figures["was_used"]
            else f"a removable weight of {grams(mass_g, 2)}"
        )
        run = f"with {weight} at {position(figures['trial_deg'], plane, 0)}"
    both = (full.mass_g, full.angle_deg), (full.mirror_mass_g or 0.0, full.mirror_angle_deg or 0.0)
    masses = [one_of_two_grams(size_g, full.uncertainty_g) for size_g, _ in both]
    one, other = (
        f"{mass} at " * (masses[0] != masses[1])
        + position_within(at + turn, full.uncertainty_deg, plane)
        for mass, (_, at) in zip(masses, both, strict=True)
    )
    return (
        f"{one} and {other} fit these runs alike, and the wrong one can make the rotor worse. "
        f"Do not drill yet: make one more run {run}."
    )


def _held_at_the_cap(finding: Finding, context: Context) -> str:
    full = context.corrections[finding.planes[0]]
    return (
        f"the correction is held at the limit of {grams(finding.figures['limit_g'])}. With no limits, "
        f"least squares gives {grams(full.needed_gmm / full.radius_mm, doubt=full.uncertainty_g)}. "
        "A greater radius would do more."
    )


def _weak_answer(finding: Finding, _: Context) -> str:
    figures = finding.figures
    place = position(figures["angle_deg"], finding.planes[0], 0)
    cut = 5 * max(0, math.floor(20 * figures["gain"]))
    return (
        f"the answer is weak. A run with only {grams(figures['mass_g'], 3)} at {place} "
        f"would help most{f', and cut the uncertainty by about {cut}%' * bool(cut)}."
    )


def _sliders_unfit(finding: Finding, _: Context) -> str:
    made_gmm, needed_gmm = finding.figures["made_gmm"], finding.figures["needed_gmm"]
    bound, other = ("most", "heavier") if made_gmm < needed_gmm else ("least", "more equal")
    return (
        f"the sliding weights make at {bound} {gram_mm(made_gmm, 3)}, and {gram_mm(needed_gmm, 3)} "
        f"is needed. Use {other} ones."
    )


def _stand_failed(_: Finding, context: Context) -> str:
    proof = context.job.profile.proof if context.job.profile else None
    return (
        f"The stand failed its proving on {proof.date if proof else ''}, so every ± may be too small. "
        "Find the fault, and prove it again."
    )


def _overall_over_limit(finding: Finding, context: Context) -> str:
    assert context.grade is not None
    sensor = context.grade.vibration[int(finding.figures["index"])]
    overall, limit = (
        f"{figure(size / math.sqrt(2))} {sensor.unit}".strip()
        for size in (sensor.overall or 0, sensor.limit)
    )
    return (
        f"In run {sensor.run}, sensor {sensor.sensor} has an overall level of {overall} RMS, which is "
        f"over its limit of {limit} RMS. Only the once-per-turn part was judged. The rest is not "
        "unbalance, so no weight removes it: look for misalignment, a loose part or a worn bearing."
    )


def _couple_of_target(finding: Finding, _: Context) -> str:
    lever_mm, size_gmm = finding.figures["lever_mm"], finding.figures["couple_gmm2"]
    return (
        f"One target plane takes only the static part. It leaves a couple of "
        f"{amount(size_gmm, 'gmm2', 2)}, as two weights of {gram_mm(size_gmm / lever_mm, 3)} would make "
        f"{millimetres(lever_mm)} apart. Add a second [[target]]."
    )


def _slow_service(finding: Finding, _: Context) -> str:
    rpm = finding.figures["service_rpm"]
    return (
        f"The service speed is only {rpm:g} rpm, and the slower it is, the more unbalance passes. "
        f"If {1000 * rpm:g} rpm or {rpm:g} Hz is meant, mend `service_rpm`."
    )


def _cannot_fit(text: Callable[[dict[str, float]], str], figure: str = "mass_g") -> _Words:
    return _Words(lambda finding, _: text(finding.figures), "cannot-fit", (figure,))


_WORDS = {
    "small-trial": _Words(_small_trial, figures=("mass_g",)),
    "angle-direction": _Words(_angle_direction),
    "dependent-planes": _Words(_dependent_planes),
    "sensor-unused": _Words(_sensor_unused, figures=("sensor",)),
    "sensors-disagree": _Words(_sensors_disagree),
    "dead-sensor": _Words(
        "sensor {sensor:g} shows next to nothing, and was left out. Check its cable.",
        figures=("sensor",),
    ),
    "not-permanent": _Words(
        "run {run} lists material that the correction takes to be put back. If it is gone for "
        "good, list it with `permanent = true` in a run that counts.",
        figures=("run",),
    ),
    "residual-open": _Words(
        "the first place of the residual check read {closure_percent:+.0f}% when it was repeated. "
        "Look for something that has moved, or use a heavier test weight."
    ),
    "residual-differs": _Words(
        "the residual check does not bear out run {run}, so the ± allows for both. Look for a "
        "weight that has moved, and repeat that run."
    ),
    "residual-unfinished": _Words(
        "the residual check does not count yet. It takes one test weight at six or twelve even "
        "places, on top of the weights of run {run}."
    ),
    "stand-failed": _Words(_stand_failed),
    "profile-drift": _Words(
        "the resonance has moved by {shift_percent:+.1f}%, so the profile no longer fits. Check the "
        "rotor's type, the spring and the pivot, or make trial runs and save a new profile.",
        figures=("shift_percent",),
    ),
    "profile-speed": _Words(
        "the profile holds at {wanted_rpm:.0f} rpm, not {rpm:.0f}. Repeat the run at that speed.",
        "speed-mismatch",
        ("wanted_rpm",),
    ),
    "mirror-ambiguous": _Words(_mirror_ambiguous, figures=("trial_deg", "trial_g")),
    "held-at-the-cap": _Words(_held_at_the_cap, "over-limit", ("limit_g",)),
    "over-limit": _Words(
        lambda finding, _: (
            f"the correction is over the limit of {grams(finding.figures['limit_g'])}. "
            "Use a greater radius."
        ),
        figures=("limit_g",),
    ),
    "holes-too-far-apart": _cannot_fit(
        lambda f: (
            f"no two holes or blades lie either side of {degrees(f['angle_deg'], 0)} and under "
            "180° apart, so they can make only a part of the correction."
        )
    ),
    "holes-full": _cannot_fit(
        lambda f: (
            f"with at most {grams(f['cap_g'], 3)} to a hole, the holes cannot make "
            f"{grams(f['mass_g'], 3)}. Use a greater radius."
        )
    ),
    "hole-over-limit": _cannot_fit(
        lambda f: (
            f"split onto the holes, a weight is over the limit of {grams(f['limit_g'])}. Use a "
            "greater radius."
        ),
        "limit_g",
    ),
    "drill-too-small": _cannot_fit(
        lambda f: (
            f"{millimetres(f['drill_mm'])} holes of the depth allowed cannot take out "
            f"{grams(f['mass_g'], 3)}. Use a wider drill or a greater radius."
        )
    ),
    "slot-unfit": _cannot_fit(
        lambda f: f"no weight makes it within the slot. About {grams(f['suits_g'], 2)} would."
    ),
    "sliders-unfit": _Words(_sliders_unfit, "cannot-fit", ("mass_g",)),
    "couple-of-masses": _Words(
        "The masses do not all lie in the correction plane, so a couple stays. Add a second "
        "[[plane]].",
        "couple-left",
    ),
    "couple-of-target": _Words(_couple_of_target, "couple-left", ("couple_gmm2",)),
    "couple-of-planes": _Words(
        "One target plane takes only the static part; the couple stays. Add a second [[target]].",
        "couple-left",
    ),
    "planes-assumed-apart": _Words(
        "The weights went round in all planes together, so each reading is taken for one plane's "
        "alone. If the machine does separate them, state `planes_separated = true` under [stand]. "
        "If not, these corrections are wrong: make trial runs in one plane at a time."
    ),
    "slow-service": _Words(_slow_service, figures=("service_rpm",)),
    "overall-over-limit": _Words(_overall_over_limit, figures=("run",)),
    "coefficient-corrected": _Words(
        "run {run} shows a response that is {times:.2f} times the stated one, and {turn_deg:.0f}° "
        "away from it. The answer uses what the run shows. That is right only if its weight was "
        "where the job says, so look at that first.",
        figures=("run", "times", "turn_deg"),
    ),
    "overall-meter": _Words(
        "the runs fit better if each reading also holds {other:.2g} of other vibration, and the "
        "correction would then be {mass_g:.2g} g. If your meter has no filter for the rotor's "
        "speed, state `overall = true` under [[sensor]].",
        figures=("other", "mass_g"),
    ),
    "side-unproved": _Words(
        "if the angle scale runs the other way than the job says, the correction belongs at the "
        "mirror angle. No run has proved the side, so try a removable weight before you drill.",
        is_advice=True,
    ),
    "random-forces": _Words(
        "random forces make {misfit_percent:.0f}% of the swing, and widen the ±. They come from a "
        "trembling floor, a rough bearing or a part that rattles.",
        is_advice=True,
    ),
    "phase-missing": _Words(
        "not every run has a phase, so none was used. Add the missing ones.", is_advice=True
    ),
    "no-angle": _Words(
        "without phase one run gives no angle. Make trial runs to find it.", is_advice=True
    ),
    "weak-answer": _Words(_weak_answer, figures=("mass_g", "angle_deg"), is_advice=True),
    "weak-by-profile": _Words(
        "the answer is weak. A run with a trial weight would help most.",
        "weak-answer",
        is_advice=True,
    ),
}
