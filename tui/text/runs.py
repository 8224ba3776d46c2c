"""A job's runs as the rows of a table, and a change to the job in words."""

from collections.abc import Sequence

from msgspec.structs import replace

from analysis.quantities import millimetres
from analysis.report import wording as words
from analysis.rotor import Job, Run, Solution
from analysis.rotor.history import in_plane, removable, weight_of
from analysis.rotor.words.figures import in_a_row, runs_text
from rig.procedure.instructions import weight_text

_KINDS = {"slow-roll": "slow roll", "residual": "test", "umar": "test", "known": "test"}


def kind_of_run(run: Run) -> str:
    if run.role:
        return _KINDS.get(run.role, run.role)
    own = [weight for weight in removable(run.weights) if run.measures in (None, weight.plane)]
    return "trial" if own else "bare"


def weights_in(run: Run, plane: str) -> str:
    return "\n".join(map(weight_text, removable(in_plane(plane, run.weights))))


def change_cells(job: Job, index: int) -> list[str]:
    """Return the row of a lasting correction."""
    change = job.changes[index]
    made = weight_text(weight_of(job, change))
    made += f"\n{millimetres(change.depth_mm)} deep" if change.depth_mm else ""
    return ["", change.how, *(made * (plane.name == change.plane) for plane in job.planes), ""]


def readings_of(solution: Solution) -> dict[int, str]:
    """Return, by the run's number, the readings that the answer rests on."""
    return {
        row.run: "\n".join(map(words.reading_text, row.resonance or row.readings))
        for setup in solution.setups
        for row in setup.runs + setup.other_runs
    }


def as_typed(readings: Sequence[float | str]) -> str:
    return "; ".join(each if isinstance(each, str) else f"{each:.12g}" for each in readings)


def _listed(run: Run) -> Run:
    """Return what the operator has said of a run. Its lasting weights follow from the corrections."""
    return replace(run, discarded=False, weights=removable(run.weights))


def undo_text(job: Job, earlier: Job) -> str:
    """Return what going back to the earlier job would do."""
    pairs = list(enumerate(zip(job.runs, earlier.runs, strict=True), 1))
    said = []
    if numbers := [n for n, (now, then) in pairs if then.discarded and not now.discarded]:
        said.append(f"discards {runs_text(numbers)}, whose readings stay in the job")
    if numbers := [n for n, (now, then) in pairs if now.discarded and not then.discarded]:
        said.append(f"lets {runs_text(numbers)} count again")
    if numbers := [n for n, (now, then) in pairs if _listed(now) != _listed(then)]:
        first = earlier.runs[numbers[0] - 1]
        readings = as_typed(first.readings) * (first.readings != job.runs[numbers[0] - 1].readings)
        was = readings or in_a_row([*map(weight_text, removable(first.weights))] or ["no weight"])
        said.append(
            f"puts back what {runs_text(numbers)} listed before ({was} in run {numbers[0]})"
        )
    planes = list(dict.fromkeys(c.plane for c in job.changes if c not in earlier.changes))
    if any(change not in job.changes for change in earlier.changes):
        said.append("puts back what a lasting correction listed before")
    elif planes:
        said.append(
            f"forgets the correction in plane {in_a_row(planes)}. That is right only if you have "
            "not really made it. To mend its figures instead, press Esc and then L"
        )
    if job.skips != earlier.skips:
        said.append("brings back the step that you skipped")
    if [plane.angles for plane in job.planes] != [plane.angles for plane in earlier.planes]:
        said.append("takes back which way the scale counts")
    return f"This {in_a_row(said or ['puts back the earlier settings'])}."
