"""Sound typed jobs of many kinds, each for a hidden rotor that ends well within its tolerance.

All unbalances are complex g·mm. The readings are worked out only when the job is typed, so that
`spoilt_jobs.py` can first change what was done to the rotor, or what was written down.
"""

import math
from dataclasses import dataclass, field

from tests.campaigns.typing_jobs import angle, digits, job_text, lever, permissible_per_kg
from tests.support import polar

OPTIONS = {
    "layout": ("one-sensor", "two-sensors", "two-supports", "frame"),
    "phase": (True, True, True, False),
    "response": ("trials", "trials", "trials", "profile", "readout"),
    "limit": ("tolerance", "bearings", "bearings", "grade", "4W/N", "vibration"),
    "ending": ("as-found", "bolted", "bolted", "fixed", "drilled-change", "drilled-weights"),
    "extra": ("none", "none", "none", "arbor", "half-key", "two-speeds"),
}
RPM, SERVICE_RPM = 1500, 3000


def possible(layout, phase, response, limit, ending, extra):
    """Return whether a workshop could make a job of this kind, and prove a pass with it."""
    if not phase and (layout == "two-supports" or response == "readout" or extra != "none"):
        return False
    if response == "readout":
        one_reading_a_plane = layout in ("one-sensor", "two-supports")
        return one_reading_a_plane and limit != "vibration" and extra in ("none", "half-key")
    return extra != "two-speeds" or (response == "trials" and layout != "frame")


@dataclass
class Weight:
    plane: int
    gmm: complex
    removed: bool = False
    permanent: bool = False


@dataclass
class Run:
    weights: list[Weight]
    role: str | None
    measures: int
    speed: str
    rpm: float = RPM
    gains: dict[int, float] = field(default_factory=dict)
    """What a sensor's reading is multiplied by, if it is not right."""
    unlisted: list[Weight] = field(default_factory=list)
    """By how much the rotor differs from what the run lists."""
    phase: bool = True


class SoundJob:
    """A hidden rotor and all that was done to it. Each keyword narrows one of the `OPTIONS`."""

    def __init__(self, r, **narrowed):
        self.r = r
        while True:
            self.kind = {key: r.choice(narrowed.get(key, own)) for key, own in OPTIONS.items()}
            if possible(**self.kind):
                break
        self.layout, self.phase, self.response, self.limit, self.ending, self.extra = (
            self.kind.values()
        )
        self.draw_rotor()
        self.draw_stand()
        self.draw_limit()
        self.make_runs()

    def vector(self, low, high):
        return polar(self.r.uniform(low, high), self.r.uniform(0, 360))

    def draw_rotor(self):
        r = self.r
        self.planes = range(2 if self.layout in ("two-supports", "frame") else 1)
        self.names = ["I", "II"][: len(self.planes)]
        self.radius = r.choice([50, 80, 120, 200])
        self.axial = [40, 360] if len(self.planes) == 2 else [200]
        self.bearings, self.centre = [0, 400], 200
        self.size = 10 ** r.uniform(2, 3.7)
        self.tolerance = digits(self.size * r.uniform(0.15, 0.25))
        self.unbalance = [self.size * self.vector(0.8, 1.3) for _ in self.planes]
        self.residual = [self.tolerance * self.vector(0.12, 0.3) for _ in self.planes]
        self.arbor, self.key = [0j for _ in self.planes], [0j for _ in self.planes]
        self.couple = 0j
        self.bow = {}
        self.tables = {"rotor": {}, "stand": {}, "fitting": {}, "change": []}
        if self.extra == "arbor":
            self.arbor = [self.size * self.vector(0.1, 0.4) for _ in self.planes]
            self.mark_on = self.tables["stand"]["mark_on"] = r.choice(["arbor", "rotor"])
        if self.extra == "half-key":
            grams, degrees = digits(self.size * r.uniform(0.1, 0.4) / 15), r.randrange(360)
            key = {
                "mass_g": grams,
                "radius_mm": 15,
                "angle_deg": degrees,
                "axial_mm": self.axial[0],
            }
            self.tables["mass"], self.key[0] = [key], polar(15 * grams, degrees)
        if self.ending == "as-found":
            self.unbalance = [left - key for left, key in zip(self.residual, self.key, strict=True)]

    def draw_stand(self):
        r = self.r
        self.sensors = range(2 if self.layout in ("two-sensors", "two-supports") else 1)
        self.mountings = self.planes if self.layout == "frame" else [0]
        self.speeds = ["low", "high"] if self.extra == "two-speeds" else [""]
        self.level = (
            self.size / self.radius if self.response == "readout" else 10 ** r.uniform(0, 2)
        )
        self.influence = {
            speed: [[self.coefficient(s, p) for p in self.planes] for s in self.sensors]
            for speed in self.speeds
        }
        percent = r.choice([0.5, 1] if self.extra == "arbor" else [0.5, 1, 2])
        self.noise = percent / 100
        self.tables["accuracy"] = {"repeatability_percent": percent}
        self.states_rpm = r.random() < 0.3
        if self.response == "readout":
            self.tables["stand"]["readout"] = r.choice(["heavy-spot", "light-spot"])
        if self.response == "profile":
            setups = [self.profile_setup(mounting) for mounting in self.mountings]
            self.tables["profile"] = {"name": "type", "date": "2026-03-31", "setups": setups}

    def coefficient(self, sensor, plane):
        if self.response == "readout":
            return (sensor == plane) / self.radius
        far = self.layout == "two-supports" and sensor != plane
        return self.level / self.size * (self.vector(0.1, 0.3) if far else self.vector(0.8, 1.2))

    def profile_setup(self, mounting):
        seen = self.seen_in(mounting)
        return {
            "planes": [self.names[p] for p in seen],
            "angles": "against-rotation",
            "estimator": "typed",
            "influence": [[typed(row[p], self.phase) for p in seen] for row in self.influence[""]],
            "uncertainty_percent": 3,
            "speed_rpm": RPM,
        }

    def seen_in(self, mounting):
        return [mounting] if self.layout == "frame" else self.planes

    def draw_limit(self):
        """State a limit that allows about `tolerance` in each plane."""
        if self.limit == "vibration":
            self.most = digits(self.tolerance * self.level / self.size)
            self.tables["sensor"] = [{"limit": self.most} for _ in self.sensors]
        elif self.limit != "tolerance":
            self.grade = "4W/N" if self.limit == "4W/N" else self.r.choice([1, 2.5, 6.3])
            per_kg = permissible_per_kg(self.grade, SERVICE_RPM, self.centre, self.bearings)
            self.mass_kg = digits(self.tolerance * len(self.planes) / sum(per_kg))
            rotor = self.tables["rotor"]
            rotor |= {"mass_kg": self.mass_kg, "service_rpm": SERVICE_RPM, "grade": self.grade}
            if self.limit != "grade":
                rotor |= {"bearings_mm": self.bearings, "centre_mm": self.centre}
                rotor |= {"disc": True} if self.layout == "one-sensor" else {}

    def spin(self, weights, role, mounting):
        self.runs += [Run(list(weights), role, mounting, speed) for speed in self.speeds]

    def make_runs(self):
        """Make the runs. A frame's first plane is finished before its second one is begun."""
        self.runs, self.staying = [], []
        # A good rotor reads several times as much with a trial weight, so a second run confirms it.
        twice = self.ending == "as-found" or self.r.random() < 0.3
        turns = ([0, 180] if twice else [0]) if self.phase else [0, 120, 240]
        for mounting in self.mountings:
            self.spin(self.staying, None, mounting)
            if self.extra == "arbor":
                self.spin(self.staying, "index", mounting)
            for p in self.seen_in(mounting) if self.response == "trials" else ():
                trial = self.size * self.vector(0.8, 1.2)
                for turn in turns:
                    self.spin([*self.staying, Weight(p, trial * polar(1, turn))], None, mounting)
            if self.ending != "as-found":
                self.correct(mounting)

    def correct(self, mounting):
        drilled = self.ending.startswith("drilled")
        self.tables["fitting"] = {"remove_only": True} if drilled else {}
        wanted = {
            p: self.residual[p] - self.unbalance[p] - self.key[p] for p in self.seen_in(mounting)
        }
        if self.ending == "drilled-change":
            self.spin(
                self.staying + [Weight(p, gmm) for p, gmm in wanted.items()], "check", mounting
            )
        for p, gmm in wanted.items():
            self.staying.append(Weight(p, gmm, drilled, self.ending != "bolted"))
            if self.ending in ("fixed", "drilled-change"):
                self.tables["change"].append((len(self.runs), self.staying[-1]))
        self.spin(self.staying, "check", mounting)

    def judged_runs(self, plane):
        """Return the run that shows the finished plane, or one such run for each speed."""
        own = [run for run in self.runs if plane in self.seen_in(run.measures)]
        return own[: len(self.speeds)] if self.ending == "as-found" else own[-len(self.speeds) :]

    def loaded(self, weights):
        return [
            u + sum(w.gmm for w in weights if w.plane == p) for p, u in enumerate(self.unbalance)
        ]

    def vibration(self, unbalance, mounting, speed):
        """Return what each sensor shows. A couple acts on the two bearings in opposite ways."""
        bow = self.bow.get(speed, 0)
        return [
            sum(
                row[p] * (unbalance[p] + bow + 2 * self.couple * (-1) ** s)
                for p in self.seen_in(mounting)
            )
            for s, row in enumerate(self.influence[speed])
        ]

    def usage(self):
        """Return how many times its limit the finished rotor truly has, at the worst place."""
        left = [u + key for u, key in zip(self.loaded(self.staying), self.key, strict=True)]
        if self.limit == "vibration":
            shown = [
                self.vibration(left, m, speed) for m in self.mountings for speed in self.speeds
            ]
            return max(abs(v) for row in shown for v in row) / self.most
        # At low speed the shaft is straight, and so that speed shows the rigid rotor's unbalance.
        left = [u + self.bow.get("low", 0) for u in left]
        if self.limit == "tolerance":
            return max(map(abs, left)) / self.tolerance
        first, second = lever(left, self.axial, self.bearings)
        per_kg = permissible_per_kg(self.grade, SERVICE_RPM, self.centre, self.bearings)
        loads = first + self.couple, second - self.couple
        return max(abs(u) / (k * self.mass_kg) for u, k in zip(loads, per_kg, strict=True))

    def readings(self, run):
        own = self.loaded(run.weights + run.unlisted)
        spun = [u + a for u, a in zip(own, self.arbor, strict=True)]
        if run.role == "index":
            sign = 1 if self.mark_on == "rotor" else -1
            spun = [sign * (u - a) for u, a in zip(own, self.arbor, strict=True)]
        for s, true in enumerate(self.vibration(spun, run.measures, run.speed)):
            sigma = self.noise * math.hypot(abs(true), 0.1 * self.level) / math.sqrt(2)
            seen = (true + complex(self.r.gauss(0, sigma), self.r.gauss(0, sigma))) * run.gains.get(
                s, 1
            )
            light = self.tables["stand"].get("readout") == "light-spot"
            yield typed(-seen if light else seen, self.phase and run.phase)

    def place(self, weight):
        return {
            "plane": self.names[weight.plane],
            "mass_g": digits(abs(weight.gmm) / self.radius, 4),
            "angle_deg": round(angle(-weight.gmm if weight.removed else weight.gmm), 1),
        }

    def typed_run(self, run):
        changed = [weight for _, weight in self.tables["change"]]
        weights = [
            self.place(w) | {key: True for key in ("removed", "permanent") if getattr(w, key)}
            for w in run.weights
            if not any(w is other for other in changed)
        ]
        keys = {
            "role": run.role,
            "measures": self.layout == "frame" and self.names[run.measures],
            "speed": run.speed,
            "rpm": self.states_rpm and round(run.rpm * (2 if run.speed == "high" else 1)),
            "weights": weights,
            "readings": list(self.readings(run)),
        }
        return {key: value for key, value in keys.items() if value}

    def text(self):
        own = {"tolerance_gmm": self.tolerance} if self.limit == "tolerance" else {}
        planes = [
            {"name": name, "radius_mm": self.radius, "axial_mm": z} | own
            for name, z in zip(self.names, self.axial, strict=True)
        ]
        changes = [
            {"after_run": after, "how": "drilled" if w.removed else "fixed"} | self.place(w)
            for after, w in self.tables["change"]
        ]
        runs = [self.typed_run(run) for run in self.runs]
        tables = self.tables | {"plane": planes, "run": runs, "change": changes}
        return job_text({"format": 1}, {name: table for name, table in tables.items() if table})


def typed(vector, phase):
    return f"{abs(vector):.4g}@{angle(vector):.1f}" if phase else digits(abs(vector), 4)
