"""Typed balancing jobs with a known truth, whose features are mixed at random.

Each job is made from a hidden linear rotor and written as a job file. The truth uses none of the
product's arithmetic. `mixed_checks.py` solves the jobs and holds the answers against that truth.
"""

import math
import random
from dataclasses import dataclass

from tests.campaigns.typing_jobs import INCH, OZ, angle, digits, job_text, lever, permissible_per_kg
from tests.support import polar

OF_PEAK = {"peak": 1.0, "peak-to-peak": 2.0, "rms": math.sqrt(0.5)}
IN_MM_S = {"mm/s": 1.0, "in/s": INCH, "um/s": 1e-3}


@dataclass
class Weight:
    plane: int
    typed: dict
    gmm: complex  # as it really sits
    permanent: bool


class Case:
    """A hidden rotor, and the job that someone who balanced it would type.

    All unbalances are complex g·mm on the rotor's own dial.
    """

    def __init__(self, seed, number):
        self.r = random.Random(f"{seed}/{number}")
        self.features, self.tables, self.runs = set(), {}, []
        self.top = {"format": 1}
        self.draw_rotor()
        self.draw_stand()
        self.draw_fitting()
        self.draw_runs()
        self.draw_tolerance()

    def has(self, feature, chance):
        if drawn := self.r.random() < chance:
            self.features.add(feature)
        return drawn

    def vector(self, low, high):
        return polar(self.r.uniform(low, high), self.r.uniform(0, 360))

    def length(self, mm):
        return f"{mm / INCH:.8g} in" if self.typed_units and self.r.random() < 0.5 else mm

    def draw_rotor(self):
        r = self.r
        self.count = 2 if self.has("two-planes", 0.6) else 1
        self.indices = range(self.count)
        self.names = ["I", "II"][: self.count]
        self.typed_units = self.has("typed-units", 0.3)
        self.size = 10 ** r.uniform(1.8, 3.7)
        self.unbalance = [self.size * self.vector(0.5, 1.3) for _ in self.indices]
        self.radius = [r.choice([40, 63.5, 80, 120, 200]) for _ in self.indices]
        self.axial = r.choice([[80, 320], [150, 250], [-60, 460], [450, 560], [320, 80]])
        self.planes = [
            {"name": n, "radius_mm": self.length(radius), "axial_mm": self.length(z)}
            for n, radius, z in zip(self.names, self.radius, self.axial, strict=False)
        ]
        self.holes = {}
        if self.has("holes", 0.5):
            for plane in self.planes:
                self.draw_holes(plane)
        self.service = [0j] * self.count
        if self.has("half-key", 0.2):
            z, degrees, removed = r.choice([-40, 200, 440]), r.randrange(360), r.random() < 0.3
            mass = digits(self.size * r.uniform(0.1, 0.5) / 15)
            self.tables["mass"] = [{"mass_g": mass, "radius_mm": 15, "angle_deg": degrees}]
            self.tables["mass"][0] |= {"removed": True} if removed else {}
            self.tables["mass"][0] |= {"axial_mm": z} if self.count == 2 else {}
            key = polar(mass * 15, degrees + 180 * removed)
            self.service = lever([key], [z], self.axial) if self.count == 2 else [key]
        if self.has("imperial", 0.2):
            self.top["units"] = "imperial"
        if self.has("positions", 0.35):
            self.top["positions"] = r.choice(["clock", "holes"] if self.holes else ["clock"])

    def draw_holes(self, table):
        holes = self.r.choice([5, 6, 8, 12, 24, [0, 70, 180, 250], [10, 100, 150, 220, 300]])
        first = self.r.choice([0, 0, 15, 200])
        table |= {"holes": holes} | ({"first_hole_deg": first} if first else {})
        places = holes if isinstance(holes, list) else [360 * k / holes for k in range(holes)]
        self.holes[table["name"]] = [(first + place) % 360 for place in places]

    def draw_stand(self):
        r = self.r
        self.phased = not self.has("no-phase", 0.3)
        self.frame = self.count == 2 and self.has("frame", 0.4 if self.phased else 0.75)
        self.turned = [self.has("with-rotation", 0.4)] * self.count
        if self.turned[0]:
            self.top["angles"] = "with-rotation"
        if self.frame and self.has("end-for-end", 0.5):
            self.turned[1] = not self.turned[0]
            self.planes[1]["angles"] = "with-rotation" if self.turned[1] else "against-rotation"
        self.lead = self.phased and self.has("lead", 0.35)
        if self.lead:
            self.top["phase"] = "lead"
        if self.has("amplitudes", 0.5):
            self.top["amplitudes"] = r.choice(["rms", "peak-to-peak"])
        self.run_kinds = self.has("run-amplitudes", 0.1)
        self.sensors = (1 if self.frame else self.count) + self.has("spare-sensor", 0.2)
        self.speeds = ["low", "high"] if not self.frame and self.has("speeds", 0.2) else [None]
        self.level = 10 ** r.uniform(0, 2)
        self.influence = {
            speed: [
                [
                    self.level / self.size
                    * (self.vector(0.7, 1.3) if self.frame or s % self.count == p else self.vector(0.1, 0.35))
                    for p in self.indices
                ]
                for s in range(self.sensors)
            ]
            for speed in self.speeds
        }  # fmt: skip
        self.leak = r.uniform(-0.015, 0.015) * self.frame
        self.runout, self.arbor = [0j] * self.sensors, [0j] * self.count
        if self.phased and self.has("slow-roll", 0.2):
            self.runout = [self.level * self.vector(0.05, 0.3) for _ in self.runout]
        if self.phased and self.has("arbor", 0.2):
            self.arbor = [self.size * self.vector(0.1, 0.4) for _ in self.indices]
            self.tables["stand"] = {"mark_on": r.choice(["arbor", "rotor"])}
        self.noise = r.choice([0.005, 0.01, 0.02])
        self.hands = self.has("hands", 0.3) and digits(self.size / max(self.radius) / 150, 1)
        if self.hands:
            self.tables["accuracy"] = {"trial_mass_g": self.hands, "trial_angle_deg": 1}
        self.reading_units = self.has("reading-units", 0.2)
        self.repeats = self.has("repeated-readings", 0.1)
        self.clock_phase = self.phased and self.has("clock-phase", 0.1)
        self.scale = 0.25 if not self.reading_units and self.has("sensor-scale", 0.15) else 1
        if self.reading_units or self.scale != 1:
            scale = {"scale": self.scale} if self.scale != 1 else {}
            self.tables["sensor"] = [{"unit": "mm/s"} | scale for _ in self.runout]
        if self.phased and self.has("min-max", 0.1):
            self.top["method"] = "min-max"

    def draw_fitting(self):
        r, fitting = self.r, {}
        typical = self.size / self.radius[0]
        way = r.choice(["plain", "plain", "drawer", "stack", "groove", "slot", "drill", "remove"])
        self.features.add(way)
        if way == "drawer":
            fitting["drawer_g"] = [digits(typical * k, 1) for k in (0.05, 0.1, 0.2, 0.3, 0.5, 1)]
        if way == "stack":
            fitting |= {"drawer_g": [digits(typical / 7, 1)] * 20, "stack": True}
        if way == "groove":
            fitting["sliding_g"] = [
                digits(typical * k, 2) for k in r.choice([(1, 1), (1, 1, 1), (1, 1.3)])
            ]
        if way == "slot":
            fitting |= {
                "slot_g": [digits(typical * k, 2) for k in (0.5, 1, 2)],
                "slot_mm": [20, 150],
            }
        if way in ("drill", "remove"):
            fitting["remove_only"] = True
        if way == "drill":
            bore = max(1, round((typical / 7.85e-3 / r.choice([0.6, 1.5, 3])) ** (1 / 3)))
            fitting |= {"drill_mm": bore, "density_kg_m3": r.choice([7850, 7200, 2700])}
            fitting["drill_direction"] = r.choice(["axial", "radial"])
            fitting |= {"max_depth_mm": 2 * bore} if self.has("max-depth", 0.5) else {}
        if way in ("plain", "stack") and self.holes and self.has("per-hole-cap", 0.3):
            for plane, radius in zip(self.planes, self.radius, strict=True):
                plane["max_per_hole_g"] = digits(self.size / radius * 0.7, 2)
        if fitting:
            self.tables["fitting"] = fitting
        self.targets = {}
        if self.has("targets", 0.2):
            self.tables["target"] = []
            places = r.choice([[20, 380], [120, 300]]) if self.count == 2 else self.axial[:1]
            for name, z in zip("AB", places, strict=False):
                target = {"name": name, "radius_mm": r.choice([50, 150]), "axial_mm": z}
                if r.random() < 0.5:
                    self.draw_holes(target)
                self.tables["target"].append(target)
                self.targets[name] = target

    def weight(self, p, gmm, permanent=False, removed=False):
        r = self.r
        radius = self.radius[p] * (r.choice([0.6, 1.25]) if self.has("other-radius", 0.06) else 1)
        mass, degrees = digits(abs(gmm) / radius), round(angle(gmm) + 180 * removed) % 360
        typed = {"plane": self.names[p], "mass_g": mass, "angle_deg": degrees}
        if self.typed_units:
            typed["mass_g"] = r.choice([f"{mass / OZ:.7g} oz", f"{mass * 1000:g} mg", mass])
            forms = [f"{degrees // 30 or 12}:{degrees % 30 * 2:02d}", f"{degrees}°", degrees - 360]
            if holes := self.holes.get(self.names[p]):
                k = min(range(len(holes)), key=lambda k: (degrees - holes[k]) % 360)
                forms += [f"hole {k + 1} + {(degrees - holes[k]) % 360:g}°"] * 2
            typed["angle_deg"] = r.choice(forms)
        typed |= {"radius_mm": self.length(radius)} if radius != self.radius[p] else {}
        typed |= {"removed": True} if removed else {}
        typed |= {"permanent": True} if permanent or removed else {}
        if self.hands:
            mass, degrees = mass + r.uniform(-1, 1) * self.hands, degrees + r.uniform(-1, 1)
        return Weight(p, typed, polar(mass * radius, degrees + 180 * removed), permanent or removed)

    def loaded(self, weights):
        return [
            u + sum(w.gmm for w in weights if w.plane == p) for p, u in enumerate(self.unbalance)
        ]

    def vibration(self, unbalance, speed, measures):
        rows = self.influence[speed]
        if self.frame:
            seen = unbalance[measures] + self.leak * unbalance[1 - measures]
            return [
                row[measures] * (seen.conjugate() if self.turned[measures] else seen)
                for row in rows
            ]
        seen = [u.conjugate() if self.turned[0] else u for u in unbalance]
        return [sum(h * u for h, u in zip(row, seen, strict=True)) for row in rows]

    def typed_reading(self, vector, kind):
        r, takes = self.r, []
        unit = r.choice(list(IN_MM_S)) if self.reading_units else ""
        for _ in range(3 if self.repeats and not unit else 1):
            sigma = (
                self.noise
                * math.hypot(abs(vector), 0.1 * self.level)
                / (2**0.5 if self.phased else 1)
            )
            seen = vector + complex(r.gauss(0, sigma), r.gauss(0, sigma))
            size = digits(abs(seen) * OF_PEAK[kind] / IN_MM_S.get(unit, self.scale))
            degrees = round(angle(seen) * (-1 if self.lead else 1)) % 360
            phase = f"{degrees // 30 or 12}:{degrees % 30 * 2:02d}" if self.clock_phase else degrees
            takes.append(f"{size:g} {unit}".strip() + f"@{phase}" * self.phased)
        bare = [float(take) for take in takes] if not self.phased and not unit else [1]
        return " ".join(takes if max(bare) < 1.2 * min(bare) else takes[:1])

    def spin(self, weights, measures, role=None):
        own = self.loaded(weights)
        total = [u + a for u, a in zip(own, self.arbor, strict=True)]
        if role == "index":
            sign = 1 if self.tables["stand"]["mark_on"] == "rotor" else -1
            total = [sign * (u - a) for u, a in zip(own, self.arbor, strict=True)]
        for speed in [None] if role == "slow-roll" else self.speeds:
            run = {"role": role} if role else {}
            run |= {"measures": self.names[measures]} if self.frame else {}
            run |= {"speed": speed} if speed else {}
            kind = self.top.get("amplitudes", "peak")
            if self.run_kinds and self.r.random() < 0.4:
                kind = run["amplitudes"] = self.r.choice(list(OF_PEAK))
            run |= {"weights": [w.typed for w in weights]} if weights else {}
            moved = (
                [0] * self.sensors
                if role == "slow-roll"
                else self.vibration(total, speed, measures)
            )
            run["readings"] = [
                self.typed_reading(v + o, kind) for v, o in zip(moved, self.runout, strict=True)
            ]
            self.runs.append(run)
        if role in (None, "check"):
            self.last = list(weights)
            for p in [measures] if self.frame else self.indices:
                self.as_run[p] = self.in_service(weights)[p]

    def draw_runs(self):
        r, self.on = self.r, []
        self.as_run = [0j] * self.count  # in each plane's own last run
        self.stay = self.has("left-on", 0.3)
        self.checked = self.has("check", 0.6)
        self.misses = (
            [0.15, 0.03] if self.has("two-checks", 0.25) else [r.choice([0.02, 0.06, 0.15, 0.5])]
        )
        groups = [[0], [1]] if self.frame else [list(self.indices)]
        plain = self.speeds == [None]
        known = self.phased and plain and self.has("known-influence", 0.1)
        self.first_job = None
        if (
            not known
            and plain
            and (self.phased or self.frame or self.count == 1)
            and self.has("profile", 0.15)
        ):
            for group in groups:
                self.bare_runs(group)
                self.trial_runs(group)
            self.next_rotor()
            known = True
        elif known:
            self.state_influence()
        if self.has("good-rotor", 0.12):
            self.unbalance = [
                0.1 * u - m for u, m in zip(self.unbalance, self.service, strict=True)
            ]
        self.checked &= self.phased or not known
        in_turn = self.frame and self.checked and self.has("plane-by-plane", 0.5)
        late = in_turn and self.has("weight-after-last-check", 0.15)
        for group in groups:
            self.bare_runs(group)
            if not known:
                self.trial_runs(group)
            if in_turn:
                self.check_runs(group, group)
            if late and group == [0]:
                self.on.append(self.weight(0, self.size * self.vector(0.3, 1), permanent=True))
        if in_turn and not late:
            self.spin(self.on, 0, "check")
        elif self.checked and not in_turn:
            self.check_runs(self.indices, self.indices if self.frame else [0])
        if self.has("discarded", 0.1):
            junk = r.choice(self.runs) | {"readings": ["999" + "@9" * self.phased] * self.sensors}
            self.runs.insert(r.randrange(len(self.runs) + 1), junk | {"discarded": True})
        self.stripped = self.in_service([w for w in self.last if w.permanent])
        self.judged = self.in_service(self.last) if self.checked else self.stripped

    def next_rotor(self):
        """The runs so far make a profile, for another rotor that another person types."""
        self.first_job, self.runs, self.on = self.text(), [], []
        self.unbalance = [self.size * self.vector(0.3, 1.3) for _ in self.indices]
        self.lead = self.phased and self.r.random() < 0.5
        self.top |= {"amplitudes": self.r.choice(list(OF_PEAK))}
        self.top |= {"phase": "lead" if self.lead else "lag"} if self.phased else {}

    def state_influence(self):
        kind = OF_PEAK[self.top.get("amplitudes", "peak")] / self.scale
        for p, plane in enumerate(self.planes):
            column = [row[p] for row in self.influence[None]]
            plane["influence"] = [
                f"{abs(h) * kind:.4g}@{angle(h.conjugate() if self.lead else h):.1f}"
                for h in column
            ]

    def bare_runs(self, group):
        if any(self.runout):
            self.spin([], group[0], "slow-roll")
        self.spin(self.on, group[0])
        if any(self.arbor) and not (self.first_job and self.r.random() < 0.6):
            self.spin(self.on, group[0], "index")

    def trial_runs(self, group):
        r = self.r
        fixed = self.stay and self.has("permanent-trial", 0.4)
        cut = fixed and self.has("removed-trial", 0.5)
        for p in group:
            first = r.choice([0, 0, r.randrange(360)])
            size = self.size * (
                r.uniform(0.2, 0.4) if self.has("light-trial", 0.1) else r.uniform(0.5, 1.1)
            )
            turns = r.choice([[0], [0], [0, 180]] if self.phased else [[0, 120, 240], [0, 180, 90]])
            for turn in turns:
                final = turn == turns[-1]
                trial = self.weight(p, polar(size, first + turn), fixed and final, cut and final)
                self.spin([*self.on, trial], group[0])
            self.on += [trial] * self.stay

    def check_runs(self, planes, mountings):
        if self.r.random() < 0.5:
            self.on = [w for w in self.on if w.permanent or w.plane not in planes]
        fixed = self.has("permanent-check", 0.25)
        cut = fixed and self.tables.get("fitting", {}).get("remove_only", False)
        for miss in self.misses:
            for p in planes:
                wanted = self.size * miss * self.vector(0.3, 1) - self.in_service(self.on)[p]
                self.on.append(self.weight(p, wanted, fixed, cut))
            for p in mountings:
                self.spin(self.on, p, "check")
                if len(self.speeds) > 1 and self.has("check-at-one-speed", 0.4):
                    del self.runs[self.r.choice([-1, -2])]
        if not self.phased and len(planes) == 1 and not self.frame and self.has("probes", 0.5):
            for turn in (0, 120):
                probe = self.weight(planes[0], polar(self.size * 2 * miss, turn))
                self.spin([*self.on, probe], planes[0], "probe")
            self.spin(self.on, planes[0], "check")

    def in_service(self, weights):
        return [u + m for u, m in zip(self.loaded(weights), self.service, strict=True)]

    def without_weights_of(self, number, plane):
        """Return a plane's unbalance once the removable weights of a run are off the rotor."""
        listed = self.runs[number - 1].get("weights", [])
        return self.in_service([w for w in self.last if w.permanent or w.typed not in listed])[
            plane
        ]

    def draw_tolerance(self):
        """Set `usage`, which is the worst true residual over what is permissible there."""
        r, left = self.r, self.judged
        way = r.choice(["no-tolerance", "tolerance", "bearings", "bearings", "4W/N", "limit"])
        self.features.add(way)
        self.usage = None
        slack = r.choice([0.3, 0.6, 0.8, 0.95, 1.05, 1.3, 2, 4])
        if way == "tolerance":
            for plane, u in zip(self.planes, left, strict=True):
                plane["tolerance_gmm"] = digits(abs(u) * slack * r.uniform(1, 1.3))
            self.usage = max(
                abs(u) / plane["tolerance_gmm"] for plane, u in zip(self.planes, left, strict=True)
            )
        if way in ("bearings", "4W/N"):
            centre = r.choice([60, 170, 200, 330, 480]) if self.count == 2 else self.axial[0]
            rpm, grade = r.choice([900, 1500, 3000, 12000]), r.choice([1, 2.5, 6.3])
            grade = grade if way == "bearings" else way
            per_kg = permissible_per_kg(grade, rpm, centre, [0, 400])
            needs = max(
                abs(u) / k
                for u, k in zip(
                    lever(left, self.axial[: self.count], [0, 400]), per_kg, strict=True
                )
            )
            mass = digits(needs * slack)
            self.usage = needs / mass
            self.tables["rotor"] = {"mass_kg": mass, "service_rpm": rpm, "grade": grade}
            self.tables["rotor"] |= {"centre_mm": centre, "bearings_mm": [0, 400]}
            if self.count == self.sensors == 1 and self.has("disc", 0.5):
                self.tables["rotor"]["disc"] = True
        if way == "limit":
            states = [self.vibration(left, s, p) for s in self.speeds for p in self.indices]
            worst = [
                max(map(abs, v)) * OF_PEAK[self.top.get("amplitudes", "peak")]
                for v in zip(*states, strict=True)
            ]
            sensors = self.tables.setdefault("sensor", [{} for _ in worst])
            for sensor, size in zip(sensors, worst, strict=True):
                sensor["limit"] = digits(size * slack * r.uniform(1, 1.3))
            self.usage = max(
                size / sensor["limit"] for sensor, size in zip(sensors, worst, strict=True)
            )

    def text(self):
        return job_text(self.top, self.tables | {"plane": self.planes, "run": self.runs})
