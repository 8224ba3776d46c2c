"""Each piece of evidence in words. One that is missing says what would supply it."""

from analysis.quantities import gram_mm
from analysis.rotor.judge.values import Grade, Ground, Scope
from analysis.rotor.words.figures import keys_text, runs_text

TITLES = {
    "finished-rotor": "Finished rotor",
    "whole-rotor": "Whole rotor",
    "same-conditions": "Conditions",
    "calibration": "Calibration",
    "sensors-alive": "Sensors",
    "facts-stated": "Stated facts",
}
SCOPES: dict[Scope, str] = {
    "static-only": "static unbalance only",
    "once-per-turn-only": "once-per-turn part only",
    "calculated": "calculated",
}
_SHOWN = {
    "checked": "The rotor was measured in {runs} with exactly the masses that stay on it.",
    "checked-before-a-discard": (
        "The rotor was measured in {runs} with the masses that are to stay on it. The last run is "
        "discarded and lists others, so see that the rotor is as in {runs} again."
    ),
    "measured-as-found": "The rotor was measured in {runs} as it came, and has not been changed.",
    "measured-with-trials": "The rotor was measured as it came, in {runs}, with only test weights on it.",
    "all-planes": "Every plane was measured, and the planes explain what the sensors show.",
    "both-bearings": "Two sensors were read, and neither shows a couple that is over the tolerance.",
    "disc": "The job states that the rotor is a disc, which has no couple.",
    "limit-at-the-sensors": "The limit is for the sensors themselves, and each one was read.",
    "same-speed": "The runs were made at the speed of the calibration.",
    "same-resonance": "Every run coasted down through the frame's own resonance.",
    "runs-agree": "The runs agree with each other.",
    "live-recording": "The sensors gave a signal in {runs}, and no fault was found in it.",
    "nothing-left-out": "Nothing that the job leaves out would change the verdict.",
}
_ASSUMED = {
    "no-couple": "The rotor has no couple. One plane cannot show one.",
    "same-speed": "All runs were made at one speed. The job does not give the speed of each.",
    "stated-speed": "The stated response holds at the speed of these runs.",
    "known-response": "The response that was found earlier still holds for this rotor and stand.",
    "no-run-to-spare": "The trial readings are right. There is no run to spare that could test them.",
    "typed-readings": "The sensors worked. The readings were typed, and nothing speaks against them.",
    "as-drawn": "The rotor is made exactly as it is drawn. Nothing was measured.",
    "machine-set-up": "The machine was set up for this rotor, with the radii of the job's planes.",
    "machine-calibrated": "The machine's own calibration is right.",
    "machine-sensors": "The machine's sensors worked.",
}
_MISSING = {
    "not-measured": "The runs give no answer yet. Make the bare run and the trial runs.",
    "not-drilled": (
        "In {runs} a removable weight stood in for metal that is still there. Remove the metal, "
        "and measure the rotor again."
    ),
    "changed-since": "The rotor was corrected after {runs}, and not measured since. Make a check run.",
    "other-weights-since": (
        "The weights that stay on the rotor are not those of {runs}. If they have not changed, list "
        "them in every later run. Otherwise make a check run with them."
    ),
    "not-a-check": (
        "The rotor was corrected before {runs}, but that run is not marked as a check. Give it "
        '`role = "check"`, or make a check run.'
    ),
    "probe-on": "In {runs} a probe weight was on, which does not stay. Make a check run without it.",
    "never-run-bare": "No run had just the masses that stay on the rotor. Make a check run with them.",
    "speed-unchecked": "The check was not made at every speed that has a limit. Make it at the others too.",
    "couple-shown": (
        "In {runs}, sensor {sensor:g} shows as much as {like} would, and {limit} is permissible. One "
        "plane cannot correct that, since it is a couple or is not unbalance. A second plane is needed."
    ),
    "bow-shown": (
        "In {runs}, sensor {sensor:g} shows as much as {like} would, and {limit} is permissible. These "
        "planes cannot correct that: the rotor is not rigid, it has changed between the runs, or the "
        "cause is not unbalance. It takes a further plane, or a look at the machine."
    ),
    "bearing-unmeasured": (
        "The job has two bearings, but only one sensor was read, so a couple would not show. Make the "
        "runs with a sensor at each bearing or, if the rotor is a thin disc, state `disc = true` "
        "under [rotor]."
    ),
    "profile-drift": "The frame's resonance has moved since the profile was made. Make trial runs.",
    "other-scale": (
        "The sensors have another `scale` than they had when the profile was made. Give them the "
        "profile's, or make trial runs."
    ),
    "odd-speed": (
        "The speed in {runs} was {rpm:.0f} rpm, and the calibration holds at {wanted_rpm:.0f} rpm. "
        "Repeat the run at that speed, and discard the first."
    ),
    "fast-slow-roll": (
        "The slow-roll speed in {runs} was {rpm:.0f} rpm, so that run shows unbalance as well as "
        "run-out. Discard it, and make it again at under a third of {wanted_rpm:.0f} rpm."
    ),
    "runs-in-dispute": "The runs do not fit together, and the fault may lie in {runs}. {mend}",
    "residual-differs": "The residual check does not bear out {runs}. Repeat that run.",
    "stand-failed": "The stand failed its last proving. Find the fault, and prove it again.",
    "lone-trial": (
        "The trial reading of {runs} is several times the bare one, and no other run bears it out. "
        "It may have lost a decimal point. Repeat that run."
    ),
    "too-quiet": (
        "In {runs}, sensor {sensor:g} reads far less than the earlier runs predict, as it would if it "
        "had come off. Make a probe run with a known weight, and then the check again."
    ),
    "shows-nothing": (
        "In {runs}, sensor {sensor:g} shows next to nothing, as it would if it had come off. Make a "
        "further run with a trial weight."
    ),
    "quiet-index": (
        "In {runs}, the only index run, sensor {sensor:g} shows next to nothing, as it would if it had "
        "come off. Repeat that run."
    ),
    "after-a-discard": (
        "A run was discarded, and nothing shows that the sensors still worked in {runs}. Make a "
        "further run with a trial weight."
    ),
    "silent-sensor": (
        "In {runs}, sensor {sensor:g} gave next to no signal. Check the sensor and its cable, discard "
        "that run, and make it again."
    ),
    "faulty-recording": (
        "The recording of {runs} has a fault, which a warning names. Mend it, discard that run, and "
        "make it again."
    ),
    "planes-assumed-apart": (
        "Each reading was taken for one plane's alone. If the machine does separate the planes, state "
        "`planes_separated = true` under [stand]."
    ),
    "sense-unknown": (
        "The check fits the trial runs only if the dial counts the other way round than the job "
        "says. Look at the dial, and state its {keys}. If the job was right, look at the weights."
    ),
    "no-tolerance": "Another plane has a tolerance, and this one has none. Give it its {keys}.",
    "arbor-unknown": (
        "The arbor's unbalance counts as the rotor's, so there is no pass. Make an index run with "
        "phase."
    ),
    "mark-unknown": (
        "The job does not say whether the tachometer's mark is on the arbor or on the rotor, and the "
        'two give different corrections. State `mark_on = "arbor"` or `"rotor"` under [stand].'
    ),
    "geometry-unknown": (
        "{standard} holds at the bearings, and this rotor could {otherwise} there, depending on its "
        "shape.{static} Give {keys}."
    ),
}
_MENDS = {"repeat": "Repeat it.", "discard": "Discard it."}


def ground_text(ground: Ground, grade: Grade | None) -> str:
    because, figures = ground.because, ground.because.figures
    text = {"shown": _SHOWN, "assumed": _ASSUMED, "missing": _MISSING}[ground.state][because.code]
    static_gmm, limit_gmm = figures.get("static_gmm", 0.0), figures.get("limit_gmm", 0.0)
    static = (
        f" It has {gram_mm(static_gmm, 3)} of static unbalance left, and {gram_mm(limit_gmm, 3)} is "
        "permissible."
    )
    return text.format(
        **figures,
        runs=runs_text(because.runs) if because.runs else "",
        keys=keys_text(ground.keys) if ground.keys else "",
        like=gram_mm(figures.get("like_gmm", 0.0), 3),
        limit=gram_mm(limit_gmm, 3),
        mend=_MENDS.get(ground.needs or "", "Find the fault, as the warning says."),
        standard=grade.standard if grade else "",
        otherwise="fail" if figures.get("passes") else "pass",
        static=static * (static_gmm > limit_gmm),
    )
