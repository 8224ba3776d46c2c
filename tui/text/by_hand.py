"""What the operator is told on a stand that this program does not drive."""

from rig import RunPlan
from rig.run.controller import Stage


def task_text(plan: RunPlan) -> str:
    if plan.steady_rpm:
        return f"Bring the rotor to {plan.steady_rpm:.0f} rpm and hold it there."
    if plan.seconds:
        return f"Recording for {plan.seconds:g} s."
    return "Spin the rotor well above its resonance, and let it coast."


def stage_text(stage: Stage | None, plan: RunPlan) -> str | None:
    """None where a driven stand's sentence is just as true."""
    if stage is None:
        return "Waiting for the first samples."
    if stage == "spinning up":
        return f"{task_text(plan)} The recording ends by itself, or with F."
    return None
