"""The text that users have typed and that a report may quote."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from analysis.rotor import Job, Solution
from analysis.rotor.profile import Profile, Proof, Sensor

# A name that is printed once may be a firm with its address, which takes two or three lines.
_LONGEST_NAME = 200
# A name that comes again in headings, table cells and figures has to fit on about one line.
_LONGEST_LABEL = 60
_LABELS = ("plane", "target", "sensor", "unit", "speed")


class Name(NamedTuple):
    kind: str
    """What a message calls it, such as "serial number"."""
    text: str

    @property
    def longest(self) -> int:
        """The most characters that are printed in full where room is short."""
        return _LONGEST_LABEL if self.kind in _LABELS else _LONGEST_NAME

    @property
    def core(self) -> str:
        """The text to look for in a sentence, which may have lost the spaces around it."""
        return self.text.strip(" \t\r\n")


def names_in_job(job: Job, solution: Solution) -> list[Name]:
    """Return each name once, whether or not the report quotes it."""
    found: list[tuple[str, str | None]] = [
        ("rotor name", job.rotor.name),
        ("serial number", job.rotor.serial),
        ("customer", job.rotor.customer),
        ("operator", job.operator),
        ("stand", job.stand.name),
        *(("plane", plane.name) for plane in job.planes),
        *(("target", target.name) for target in job.targets),
        *_of_sensors(job.sensors),
        *(("unit", unit) for setup in solution.setups for unit in (setup.unit, setup.gauge_unit)),
        *(("speed", run.speed) for run in job.runs),
        *(("note", run.note) for run in job.runs),
        *(("recording", run.recording) for run in job.runs),
    ]
    if job.profile:
        found += names_in_profile(job.profile, job.profile.proof)
    return _each_once(found)


def names_in_profile(profile: Profile, proof: Proof | None) -> list[Name]:
    """Return each name once, whether or not the report quotes it."""
    return _each_once(
        [
            ("profile", profile.name),
            ("profile's date", profile.date),
            ("stand", profile.stand),
            ("rotor type", profile.rotor_type),
            ("tachometer mark", profile.tach_mark),
            *(("plane", plane.plane) for plane in (proof.planes if proof else ())),
            *_of_sensors(profile.sensors),
        ]
    )


def split_at(text: str, names: Iterable[Name]) -> list[str]:
    """Return the text in pieces, of which the second, the fourth and so on are names.

    Where one name begins with another, the longer one is taken.
    """
    quoted = sorted({name.core for name in names if name.core in text}, key=len, reverse=True)
    return re.split(f"({'|'.join(map(re.escape, quoted))})", text) if quoted else [text]


def _of_sensors(sensors: Iterable[Sensor]) -> list[tuple[str, str | None]]:
    return [pair for sensor in sensors for pair in (("sensor", sensor.name), ("unit", sensor.unit))]


def _each_once(found: Iterable[tuple[str, str | None]]) -> list[Name]:
    return list(dict.fromkeys(Name(kind, text) for kind, text in found if text and text.strip()))
