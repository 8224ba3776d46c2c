"""The plan of a job's next run, from what its earlier runs have shown."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from analysis.rotor import Job
from analysis.rotor.history import runs_of
from analysis.rotor.instruct.values import Step
from analysis.rotor.setup import Setup
from analysis.signals import Recording
from rig.run.controller import RAMP, RunPlan

# Telling two planes apart multiplies the noise. So a steady run is averaged until its noise is about
# what a hand misplaces a weight by, and in any case no longer than this.
STEADY_S, ENOUGH_PERCENT = 36.0, 0.3


def run_plan(
    job: Job, step: Step, setups: Mapping[str, Setup], recordings: Mapping[str, Recording]
) -> RunPlan:
    plan = RunPlan(max_rpm=job.rotor.max_rpm)
    # A run with a trial weight shakes the frame, so it must confirm its own speed.
    if step.kind != "trial":
        plan = _with_confirmation(plan, list(recordings.values()))
    if job.stand.steady_rpm:
        sizes = [float(abs(setup.vectors).max()) for setup in setups.values()]
        return replace(
            plan,
            steady_rpm=job.stand.steady_rpm,
            seconds=STEADY_S,
            # A stand is proved at its best.
            enough_percent=None if job.proving else ENOUGH_PERCENT,
            usual_amplitude=max(sizes, default=0) or None,
        )
    own = [setups[step.plane]] if step.plane in setups else []
    found = [setup.measured.resonance_rpm for setup in (*own, *setups.values())]
    found += [stored.resonance_rpm for stored in job.profile.setups] if job.profile else []
    earlier = [
        (run, recordings[run.recording])
        for _, run in runs_of(job, step.plane)
        if run.recording is not None and run.recording in recordings
    ]
    coasts_s = [
        float(recording.time_s[-1] - recording.released_s)
        for run, recording in earlier
        if run.role is None and recording.released_s is not None
    ]
    return replace(
        _with_safe_drive(plan, [recording for _, recording in earlier]),
        resonance_rpm=next(filter(None, found), job.stand.resonance_rpm),
        coast_s=max(coasts_s, default=None),
    )


def _with_confirmation(plan: RunPlan, earlier: list[Recording]) -> RunPlan:
    for recording in reversed(earlier):
        rpm, duty = (recording.parameters.get(key) for key in ("confirmed_rpm", "confirmed_duty"))
        if isinstance(rpm, int | float) and 1 <= rpm < math.inf:
            known_duty = duty if isinstance(duty, int | float) and 0.001 <= duty <= 1 else None
            return replace(plan, confirmed_rpm=rpm, confirmed_duty=known_duty)
    return plan


def _with_safe_drive(plan: RunPlan, earlier: list[Recording]) -> RunPlan:
    """Add the latest drive that the vibration showed to be enough, and within today's limit."""
    for recording in reversed(earlier):
        match recording.parameters:
            case {"safe_demand_rpm": int() | float() as safe, "limit_rpm": int() | float() as then}:
                if safe >= 1 and then <= (plan.max_rpm or math.inf):
                    ramp = re.fullmatch(RAMP, str(recording.parameters.get("safe_ramp_rpm")))
                    return replace(
                        plan, safe_demand_rpm=safe, safe_ramp_rpm=ramp[0] if ramp else None
                    )
    return plan
