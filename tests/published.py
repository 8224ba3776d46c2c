"""Published balancing problems. Vectors are `size@degrees`; every radius is 1 mm.

Each has the answer that its source gives, and one recomputed independently with numpy and scipy.
"""

from analysis.rotor import Job, Plane, Run, Weight

# Source, trial mass, the bare run, a run for each plane's trial, published, recomputed.
FROM_RUNS = [
    (
        "Bruel & Kjaer note 17-227, example 2",
        2.0,
        "3.4@116",
        ["1.8@42"],
        "2.03@329",
        "2.0117@329.21",
    ),
    (
        "Bruel & Kjaer note 17-227, example 5",
        1.15,
        "170@112 53@78",
        ["235@94 58@68", "185@115 77@104"],
        "1.98@236.2 1.07@121.8",
        "1.9795@236.17 1.0705@121.84",
    ),
    (
        "Ozgur Bobinaj, a fan in the field",
        103.25,
        "4.81@16.8",
        ["4.7628@299.9"],
        "83.5@308.87",
        "83.4286@308.81",
    ),
]

# The bare run, a column of coefficients for each plane, published, recomputed.
FROM_COEFFICIENTS = {
    "Goodman 1964": (
        "1@0 1@180 0@0",
        ["3@0 5@0 5@0", "2@180 2@180 3@180"],
        "0.81@0 1.48@0",
        "0.8095@0 1.4762@0",
    ),
    "Kelm 2016": (
        "0.97@175 2.2@168 0.84@327 0.58@318.5",
        ["0.04@58 0.034@123.3 0.039@31.8 0.046@311.5", "0.029@47.9 0.051@358 0.025@115.4 0.034@57"],
        "17.5@230 30.3@0",
        "18.0031@229.49 30.5949@351.45",
    ),
    "Darlow 1982, three planes": (
        "3.16@72 3.16@18 4.12@14 5.39@68",
        [
            "1.41@45 3.16@72 2.83@45 3.16@18",
            "3.61@34 2.24@27 5@37 3.61@34",
            "3.61@34 2.24@27 5@37 4.47@27",
        ],
        "0.87@101 4.74@100 5.08@273",
        "0.8754@99.44 4.7771@98.04 5.1367@271.07",
    ),
    "Darlow 1982, two planes": (
        "3.16@72 3.16@18 4.12@14 5.39@68",
        ["1.41@45 3.16@72 2.83@45 3.16@18", "3.61@34 2.24@27 5@37 4.47@27"],
        "0.51@46 1.13@205",
        "0.5242@44.44 1.1375@204.52",
    ),
    "Foiles 2000": (
        "55@259 45@118 124@21 138@349 107@349 90@280 58@354 108@201 88@190 56@48 73@158",
        [
            "9.8@117 2.7@43 12.5@323 22.4@92 26@94 40.3@355 20.6@339 12.6@226 13.4@209 13.4@154 5.4@24",
            "17@124 14.3@317 25@261 32.6@45 40.3@9 43@144 32.3@152 37.6@52 26.9@76 22.4@307 7.2@199",
            "7.2@114 4.5@213 15.2@158 23.3@315 25@330 29.6@61 36.7@41 18.8@153 47.5@98 52@299 22.4@2",
            "38.5@77 14.3@270 30@238 27.8@210 34@213 65.4@322 61.8@322 26@176 71.7@312 102@165 27.8@99",
        ],
        "4.42@88 2.92@352 1.588@322 1.928@304",
        "4.4235@88.61 2.892@352.49 1.5368@322.49 1.9097@305.54",
    ),
}


def job_from_runs(trial_g, bare, trials):
    names = [str(number) for number in range(1, len(trials) + 1)]
    runs = [
        Run(weights=(Weight(plane=name, mass_g=trial_g, angle_deg=0),), readings=tuple(run.split()))
        for name, run in zip(names, trials, strict=True)
    ]
    planes = tuple(Plane(name=name, radius_mm=1) for name in names)
    return Job(planes=planes, runs=(Run(readings=tuple(bare.split())), *runs))


def job_from_coefficients(source, cap_g=None, **keys):
    bare, columns, *_ = FROM_COEFFICIENTS[source]
    planes = tuple(
        Plane(name=str(number), radius_mm=1, influence=tuple(column.split()), max_mass_g=cap_g)
        for number, column in enumerate(columns, 1)
    )
    return Job(planes=planes, runs=(Run(readings=tuple(bare.split())),), **keys)
