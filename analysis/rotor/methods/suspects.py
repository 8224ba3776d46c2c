"""Whether runs disagree, and which of them are at fault."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from analysis.errors import InputError
from analysis.rotor.finding import Dispute, Finding, Mend
from analysis.rotor.job import was_cut_short
from analysis.rotor.methods.statistics import too_scattered
from analysis.rotor.setup import Setup
from analysis.vectors import Flags, Floats

Refit = Callable[[Flags, Floats], tuple[float, int]]
"""Chi-square and its degrees of freedom for some runs, with each reading times a factor."""

# A check run this far from what the corrections predict, as a share of the bare reading,
# is more than drift and friction explain.
CHECK_TOLERANCE = 0.25
# A plane a few millimetres off the pivot shows up to this share of its load in the other.
_MOST_CROSS_EFFECT = 0.05
# Disagreement under this share of the readings is not worth an operator's time.
_NEGLIGIBLE = 0.01
# Disagreement under this share that outlasts so many repeats is the stand's own scatter.
_MILD, _REPEATS_FOR_MILD = 0.05, 2
# Pairs of runs grow with the square of their number, and each pair costs a fit.
_MOST_RUNS_FOR_PAIRS = 10
# A reading typed without its point, and with one, two or three decimals.
_LOST_POINT = (0.1, 0.01, 0.001)
# A trial weight of a sensible size does not make one reading so many times all the others.
TOWERING = 3.0
# Nor so many times those of the other sensors, where it may well act on one alone.
_TOWERING_OVER_ALL = 2.0


class RunsDisagreeError(InputError):
    """No answer at all fits the runs. The solver puts the dispute into words."""

    def __init__(self, dispute: Dispute, message: str = "") -> None:
        super().__init__(message)
        self.dispute = dispute


def judge_scatter(setup: Setup, misses: Floats, refit: Refit) -> Dispute | None:
    """Of the runs that give the correction. `misses` are theirs, from the fit to all of them."""
    share = float(misses.max() / (np.abs(setup.vectors[setup.fitted]).max() or 1))
    as_typed = np.ones(setup.vectors.shape)
    if share < _NEGLIGIBLE or not too_scattered(*refit(setup.fitted, as_typed)):
        return None
    figures = {"share_percent": 100 * share}
    culprits = _culprits(setup, refit)
    rows = sorted({row for rows in culprits for row in rows})
    rows = rows or np.flatnonzero(setup.fitted).tolist()
    slip = _lost_point(setup, rows, refit)
    if slip and _towers(setup, *slip[:2]) and (slip[0],) in culprits:
        rows, culprits = [slip[0]], [(slip[0],)]
    suspects = tuple(setup.numbers[row] for row in rows)
    if share < _MILD and repeats_made(setup) >= _REPEATS_FOR_MILD and len(culprits) != 1:
        return Dispute(Finding("mild-scatter", setup.names, figures=figures))
    # Runs that could not disagree with each other outvote nothing.
    outvoted = len(culprits) == 1 and refit(_without(setup, rows), as_typed)[1] > 0
    if outvoted and _repeats_bear_out(setup, rows):
        finding = Finding("outvoted-runs", setup.names, suspects, figures)
        return Dispute(finding, suspects, Mend("discard", suspects))
    just_one = len(rows) == 1 or (culprits and len(culprits[0]) == 1)
    if slip:
        figures |= {"slip_run": setup.numbers[slip[0]], "slip_times": 1 / slip[2]}
        figures |= {"slip_sensor": slip[1] + 1} if setup.vectors.shape[1] > 1 else {}
    finding = Finding("one-wrong-run" if just_one else "wrong-runs", setup.names, suspects, figures)
    # A run that has been repeated least tells most; the latest needs the least handling.
    row = min(rows, key=lambda r: (_twins(setup, r).sum(), not slip or r != slip[0], -r))
    return Dispute(finding, suspects, Mend("repeat", (setup.numbers[row],)))


def latest_check(setup: Setup) -> int | None:
    """The row of the last check run, unless trial runs other than repeats have followed it."""
    for row in reversed(range(len(setup.runs))):
        if not setup.fitted[row]:
            return row
        if not _twins(setup, row)[:row].any():
            break
    return None


def judge_check(setup: Setup, check: int, surprising: Flags) -> Dispute | None:
    """Of the check in this row. `surprising` marks the runs that are far from its prediction."""
    same = ~setup.fitted & setup.carrying(setup.runs[check].weights)
    odd = tuple(setup.numbers[row] for row in np.flatnonzero(same & surprising))
    if not odd:
        return None
    finding = Finding("surprising-check", setup.names, odd)
    if not surprising[check]:
        return Dispute(finding, odd, Mend("discard", odd))
    if len(odd) == 1:
        return Dispute(finding, odd, Mend("repeat", odd))
    # The check repeats, so the doubt passes to the trial runs that nothing has borne out.
    fitted = np.flatnonzero(setup.fitted).tolist()
    spare = len(fitted) - repeats_kept(setup) > 1 + len(setup.planes) * (
        1 if setup.has_phase else 3
    )
    lone = [setup.numbers[row] for row in fitted if _twins(setup, row).sum() == 1]
    if lone and not spare:
        return Dispute(finding, tuple(sorted((*lone, *odd))), Mend("repeat", (lone[0],)))
    return Dispute(finding, odd, Mend("inspect", odd))


def cross_effect_allowance_gmm(setup: Setup) -> Floats:
    """For each run: what weights put over the pivot since the first run may show as."""
    moved = np.zeros(len(setup.runs))
    for plane in setup.job.planes:
        if plane not in setup.planes:
            loads = np.array([plane.load_gmm(run.weights) for run in setup.runs])
            moved += np.abs(loads - loads[0])
    return _MOST_CROSS_EFFECT * moved


def towering_reading(setup: Setup) -> Dispute | None:
    """A typed reading so great that it alone makes the others look like noise."""
    rows = np.flatnonzero(setup.fitted).tolist()
    for row, sensor in itertools.product(rows, np.flatnonzero(setup.sensor_weights).tolist()):
        if setup.measured.estimator == "typed" and _towers(setup, row, sensor):
            return _repeat("towering-reading", setup, row)
    return None


def unverified_reading(setup: Setup) -> Dispute | None:
    """With no run to spare, nothing but its size shows that a typed reading has lost its point."""
    rows = np.flatnonzero(setup.fitted).tolist()
    sizes = np.abs(setup.vectors) * (setup.sensor_weights > 0)
    spare = len(rows) - repeats_kept(setup) > 1 + len(setup.planes)
    # With one plane and two runs, any ratio is ordinary.
    if setup.measured.estimator != "typed" or spare or len(setup.planes) < 2:
        return None
    for row, sensor in itertools.product(rows, range(sizes.shape[1])):
        others = sizes[_without(setup, [row])].max(initial=0)
        towers = _towers(setup, row, sensor) and sizes[row, sensor] > _TOWERING_OVER_ALL * others
        if towers and not _weight_explains(setup, row):
            return _repeat("unverified-reading", setup, row)
    return None


def _weight_explains(setup: Setup, row: int) -> bool:
    """Return whether this run's reading is large only because its trial weight is."""
    rows = np.flatnonzero(setup.fitted)
    loads_gmm = np.abs(setup.loads_gmm[rows] - setup.loads_gmm[rows[0]]).sum(axis=1)
    effects = np.abs(setup.vectors[rows] - setup.vectors[rows[0]]).max(axis=1)
    tried = loads_gmm > 0
    per_gmm = effects[tried] / loads_gmm[tried]
    own, others = per_gmm[rows[tried] == row], per_gmm[rows[tried] != row]
    return bool(len(own) and own[0] <= _TOWERING_OVER_ALL * others.max(initial=0))


def repeats_kept(setup: Setup) -> int:
    rows = np.flatnonzero(setup.fitted).tolist()
    return len([row for row in rows if _twins(setup, row)[:row].any()])


def repeats_made(setup: Setup) -> int:
    """Those that were discarded since count too."""
    made = [
        (tuple(plane.load_gmm(run.weights) for plane in setup.planes), run.speed)
        for run in setup.job.runs
        if run.role is None and run.measures == setup.runs[0].measures and not was_cut_short(run)
    ]
    return len(made) - len(set(made))


def _culprits(setup: Setup, refit: Refit) -> list[tuple[int, ...]]:
    """Every smallest set of rows without which the other runs agree."""
    rows, as_typed = np.flatnonzero(setup.fitted).tolist(), np.ones(setup.vectors.shape)
    for count in (1, 2) if 2 < len(rows) <= _MOST_RUNS_FOR_PAIRS else (1,):
        found = [
            odd
            for odd in itertools.combinations(rows, count)
            if not too_scattered(*refit(_without(setup, odd), as_typed))
        ]
        if found:
            return found
    return []


def _without(setup: Setup, rows: Sequence[int]) -> Flags:
    return np.asarray(setup.fitted & ~np.isin(np.arange(len(setup.runs)), rows))


def _twins(setup: Setup, row: int) -> Flags:
    """The runs with the same load as this one, itself included."""
    return np.asarray(setup.fitted & np.isclose(setup.loads_gmm, setup.loads_gmm[row]).all(axis=1))


def _repeats_bear_out(setup: Setup, rows: list[int]) -> bool:
    """Whether the odd runs have sound repeats, or one is left over after others were repeated."""
    others = _without(setup, rows)
    replaced = all((_twins(setup, row) & others).any() for row in rows)
    return replaced or (len(rows) == 1 and repeats_kept(setup) > 0)


def _lost_point(setup: Setup, rows: list[int], refit: Refit) -> tuple[int, int, float] | None:
    """The row, sensor and factor of the one typed reading whose decimal point mends everything."""
    mends = []
    sensors = np.flatnonzero(setup.sensor_weights).tolist()
    for row, sensor in itertools.product(
        rows if setup.measured.estimator == "typed" else (), sensors
    ):
        factors = np.ones(setup.vectors.shape)
        for factor in _LOST_POINT:
            factors[row, sensor] = factor
            if not too_scattered(*refit(setup.fitted, factors)):
                mends.append((row, sensor, factor))
                break
    mends = [mend for mend in mends if _towers(setup, *mend[:2])] or mends
    return mends[0] if len(mends) == 1 else None


def _towers(setup: Setup, row: int, sensor: int) -> bool:
    sizes = np.abs(setup.vectors[:, sensor])
    return bool(sizes[row] > TOWERING * sizes[_without(setup, [row])].max(initial=0) > 0)


def _repeat(code: str, setup: Setup, row: int) -> Dispute:
    runs = (setup.numbers[row],)
    return Dispute(Finding(code, setup.names, runs), runs, Mend("repeat", runs))
