"""Jobs as a hand leaves them: sound runs of a linear stand, with seeded edits of any sort."""

import random

import tomlkit

from analysis import InputError
from analysis.files import load_job
from analysis.rotor.instruct.facts import can_lead
from rig.procedure.procedure import Procedure
from tests.support import polar, typed

ROLES = ("check", "probe", "slow-roll", "index", "residual", "umar", "known")
FITTINGS = ({"remove_only": True}, {"drawer_g": [1, 2, 5]}, {"sliding_g": [9, 9]})
RESPONSE = [[polar(1, 20), polar(0.3, 100)], [polar(0.2, 250), polar(0.9, 330)]]
UNBALANCE_G = {"I": polar(8, 70), "II": polar(5, 200)}


def readings(weights, plane, phased, sensors):
    loads = dict(UNBALANCE_G)
    for w in weights:
        loads[w["plane"]] += polar(w["mass_g"], w["angle_deg"])
    rows = [RESPONSE[n % 2] for n in range(sensors)]
    shown = [
        row[0] * loads[plane] if plane else row[0] * loads["I"] + row[1] * loads["II"]
        for row in rows
    ]
    return [typed(v) if phased else round(abs(v), 3) for v in shown]


def sound_job(rng):
    steady, names = rng.random() < 0.5, ["I", "II"][: rng.choice((1, 2, 2))]
    phased = rng.random() < (0.85 if steady else 0.5)
    sensors = 2 if steady else rng.choice((1, 1, 2))

    def run(plane, weights, **keys):
        found = readings(weights, plane, phased, sensors)
        return {"weights": weights, "readings": found, **keys} | (
            {"measures": plane} if plane else {}
        )

    def weight(plane, mass_g, angle_deg):
        return {"plane": plane, "mass_g": mass_g, "angle_deg": angle_deg}

    mass_g = {"I": rng.choice((7, 7.9, 8)), "II": 4.8}
    fitted = {n: weight(n, mass_g[n], {"I": 250, "II": 20}[n]) for n in names}
    runs = []
    if steady:
        runs = [run(None, []), *(run(None, [weight(n, 10, 0)]) for n in names)]
        runs += [run(None, list(fitted.values()), role="check") for _ in range(rng.choice((1, 2)))]
    for n in () if steady else names:
        runs += [run(n, []), *(run(n, [weight(n, 10, a)]) for a in (0, 180, 90))]
        runs.append(run(n, [fitted[n]], role="check"))
    planes = [
        {"name": n, "radius_mm": 80, "trial_mass_g": 10, "angles": "against-rotation"}
        for n in names
    ]
    stand = {"steady_rpm": 1200} if steady else {}
    return {"format": 1, "stand": stand, "plane": planes, "run": runs}


def profile_of(job, rng):
    names = [plane["name"] for plane in job["plane"]]
    entry = rng.choice((typed, abs))
    sensors = len(job["run"][0]["readings"]) if job["run"] else 1
    setups = [
        {
            "planes": planes,
            "angles": "against-rotation",
            "estimator": "typed",
            "uncertainty_percent": 2,
            "influence": [
                [entry(v / 80) for v in RESPONSE[n % 2][: len(planes)]] for n in range(sensors)
            ],
        }
        for planes in ([names] if job["stand"].get("steady_rpm") else [[n] for n in names])
    ]
    return {"name": "p", "date": "2026-01-01", "setups": setups}


def sizes_of(run):
    return [float(str(reading).partition("@")[0]) for reading in run["readings"]]


def edit(job, rng):
    runs = job["run"]
    run = rng.choice([rng.choice(runs), runs[-1]]) if runs else {"readings": [1], "weights": []}
    plane = rng.choice(job["plane"])
    sizes, flag = sizes_of(run), rng.choice(("permanent", "removed"))
    grade = {"mass_kg": 5, "service_rpm": 3000, "grade": rng.choice((0.4, 6.3, 40))}
    some = {"plane": plane["name"], "mass_g": rng.choice((0, 1, 10)), "angle_deg": 45}
    rng.choice([
        lambda: run.update(role=rng.choice(ROLES)),
        lambda: run.pop("role", None),
        lambda: runs and runs.remove(run),
        lambda: job.update(run=runs[: rng.randint(0, len(runs))]),
        lambda: runs.insert(rng.randint(0, len(runs)), dict(run)),
        lambda: runs.append(run | {"role": rng.choice(ROLES)}),
        lambda: rng.shuffle(runs),
        lambda: run.update(discarded=True),
        lambda: run.update(accepted=True),
        lambda: run.update(readings=sizes),
        lambda: run.update(readings=[f"{size}@{rng.randrange(360)}" for size in sizes]),
        lambda: run.update(readings=[0] * len(sizes)),
        lambda: run.update(readings=(run["readings"] * 3)[: rng.randint(1, 3)]),
        lambda: [r.update(readings=r["readings"][:1]) for r in runs],
        lambda: run.update(weights=rng.choice(([], [some], [*run["weights"], some]))),
        lambda: run.update(weights=[w | {flag: True} for w in run["weights"]]),
        lambda: run.pop("measures", None),
        lambda: run.update(measures=plane["name"]),
        lambda: job.update(residual_places=rng.choice((6, 12))),
        lambda: job.update(proving={"umar_gmm": rng.choice((2, 50))}),
        lambda: job["stand"].update(mark_on=rng.choice(("arbor", "rotor"))),
        lambda: job["stand"].update(port="sim://"),
        lambda: job["stand"].pop("steady_rpm", None) or job["stand"].update(steady_rpm=900),
        lambda: job.update(sensor=[{"weight": rng.choice((0, 1))} for _ in range(rng.randint(1, 3))]),
        lambda: job.update(rotor=grade),
        lambda: run.update(readings=[size * rng.choice((0.1, 3, 30)) + 0.5 for size in sizes]),
        lambda: [r.update(readings=sizes_of(r)) for r in runs if "role" in r],
        lambda: [r.update(role=rng.choice(ROLES[:2])) for r in runs],
        lambda: job.update(profile=profile_of(job, rng), run=runs[:: rng.choice((1, 3, 9))]),
        lambda: job.update(sensor=[{"limit": rng.choice((0.01, 5))} for _ in sizes]),
        lambda: job.update(fitting=rng.choice(FITTINGS)),
        lambda: plane.pop(rng.choice(("angles", "trial_mass_g")), None),
        lambda: plane.update(holes=rng.choice((1, 2, 8))),
    ])()  # fmt: skip


def edited_job(seed):
    rng = random.Random(seed)
    job = sound_job(rng)
    for _ in range(rng.choice((1, 1, 2, 3, 5, 8))):
        edit(job, rng)
    return tomlkit.dumps(job)


def work_on(file, seed, look=lambda procedure: None, turns=2):
    """Open the job and use the run screen's keys. Returns the kinds of step that came up."""
    rng, kinds = random.Random(seed), []
    if not can_lead(load_job(file)):
        return kinds
    procedure = Procedure.open(file)
    with procedure.folder:
        if procedure.state == "unconfirmed":
            procedure.confirm_standstill()
        for _ in range(turns):
            kinds.append(procedure.step.kind)
            look(procedure)
            try:
                _act(procedure, rng)
            except InputError:
                kinds.append("refused")
    return kinds


def _act(procedure, rng):
    step, runs, chance = procedure.step, procedure.job.runs, rng.random()
    if step.kind == "mount":
        procedure.mount("against-rotation")
    elif chance < 0.2 and procedure.step.may_skip:
        procedure.skip()
    elif step.ways and chance < 0.75:
        procedure.correct(rng.choice(list(step.ways.values())))
    elif runs and (chance > 0.75 or not step.run):
        rng.choice((procedure.repeat, procedure.toggle_discard))(rng.randint(1, len(runs)))
    else:
        weights = [
            {"plane": w.plane, "mass_g": w.mass_g, "angle_deg": w.angle_deg} for w in step.weights
        ]
        plane = None if procedure.job.stand.steady_rpm else step.plane
        like = runs[0].readings if runs else ("@",)
        procedure.enter(readings(weights, plane, "@" in str(like[0]), len(like)))
