"""The second stage: is the rotor within its tolerance, and what shows it?

`margins.py` compares what is left with each limit. That alone passes no rotor. A pass also needs
every piece of evidence in `judgement.EVIDENCE`, for every plane. Each piece is one function,
which says whether it is shown, assumed or missing:

    finished.py       The rotor was measured with exactly the masses that stay on it.
    whole_rotor.py    The sensors saw all of it, and show nothing that the planes cannot correct.
    conditions.py     The speed and the stand were as in the trial runs or the profile.
    calibration.py    The runs agree with each other, and the sensors were alive.
    facts.py          The job states every fact that could turn the verdict.

`judgement.judge` takes back each pass for which a piece is missing. The result, in `values.py`,
holds no sentence.
"""
